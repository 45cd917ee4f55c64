// The parts of the API's bodies that the dashboard reads.

type JobState = "queued" | "planning" | "solving" | "assembling" | "done" | "failed" | "cancelled";

interface Job {
  id: string;
  name: string;
  state: JobState;
  progress: number;
  error: string | null;
  report: SliceReport | null;
  gcode_bytes: number | null;
  created_at: string;
  finished_at: string | null;
}

interface SliceReport {
  layers: number;
  cells: number;
  distinct_cells: number;
  proven_optimal: number;
  cost: number;
  bound: number;
  turns: number;
  islands: number;
  strokes: number;
  travel_mm: number;
  printed_overlap_ratio: number | null;
  print_seconds: number;
  filament_mm: number;
  filament_g: number | null;
  filament_cost: number | null;
  fill_density: number | null;
  sparse_pattern: string | null;
  ignored_settings: string[] | null;
  plates: { printed: boolean; objects: { name: string; turn: [number, number, number] }[] }[];
  warnings: string[];
  per_layer: LayerReport[];
}

interface LayerReport {
  z: number;
  turns: number;
  printed_overlap_ratio: number | null;
  strokes: number;
  print_seconds: number;
}

type Point = [number, number];
type LineKind = "cell_border" | "wall" | "fill" | "sparse" | "support" | "skirt" | "travel";

interface LayerView {
  extent: [Point, Point];
  lines: { kind: LineKind; points: Point[] }[];
}

interface Bed {
  outline: Point[];
  z_offset: number;
  filament_area: number;
}

interface Setting {
  key: string;
  group: string;
  type: string;
  choices: string[];
  expected: string;
  default: unknown;
  preset_defaults: Record<string, unknown>;
  follows: string | null;
  doc: string;
}

interface Profile {
  name: string;
  built_in: boolean;
}

interface Preset {
  name: string;
  vendor: string;
  material: string | null;
  default: boolean;
}

interface ProfileFolder {
  name: string;
  presets: number;
  left_out: string[];
}

/** A printer, or without `kind` a webhook. */
interface Destination {
  name: string;
  kind?: string;
  profile?: string | null;
  origin: string;
}

interface Delivery {
  channel: "printer" | "webhook";
  destination: string;
  start: boolean;
  state: "waiting" | "sending" | "starting" | "delivered" | "started" | "failed" | "unconfirmed";
  error: string | null;
  finished_at: string | null;
}

interface Schema {
  $ref?: string;
  type?: string | string[];
  format?: string;
  description?: string;
  enum?: string[];
  items?: Schema;
  oneOf?: Schema[];
  properties?: Record<string, Schema>;
  required?: string[];
}

type Content = Record<string, { schema?: Schema }>;

interface Operation {
  tags: string[];
  summary: string;
  description?: string;
  parameters?: { name: string; in: string; required: boolean; description?: string; schema: Schema }[];
  requestBody?: { content: Content };
  responses: Record<string, { description: string; content?: Content }>;
}

interface ApiDescription {
  info: { description: string; version: string };
  paths: Record<string, Record<string, Operation>>;
  components: { schemas: Record<string, Schema> };
}

type Child = Node | string | null | undefined | false;
