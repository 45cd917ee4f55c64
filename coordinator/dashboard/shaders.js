// The 3D view's programs. They take the printer's axes, and turn them so that y is up, as OGL wants.

export const TEXTURE_WIDTH = 2048;
export const CORNERS_A_LINE = 12;
export const SPEED_COLOURS = ["slowest", "slow", "middling", "fast", "fastest"];

const HEAD = `#version 300 es
precision highp float;
uniform mat4 projectionMatrix, viewMatrix;
out vec3 shade;
vec4 seen(vec3 at) { return projectionMatrix * viewMatrix * vec4(at.x, at.z, -at.y, 1); }
`;

export const FRAGMENT = `#version 300 es
precision mediump float;
in vec3 shade;
out vec4 pixel;
void main() { pixel = vec4(shade, 1); }`;

export const FLAT = `${HEAD}
in vec2 position;
uniform vec3 colour;
void main() { shade = colour; gl_Position = seen(vec3(position, 0)); }`;

/** A line is a bar with a diamond's section. Only the two faces that the eye can see are drawn. */
export const BARS = `${HEAD}
uniform highp sampler2D lines;
uniform vec3 cameraPosition, featureColours[7], speedColours[5];
uniform vec2 speeds;
uniform int hidden;
uniform bool bySpeed;
// Which end, and which of three edges.
const ivec2 CORNERS[12] = ivec2[](
  ivec2(0, 0), ivec2(1, 0), ivec2(0, 1), ivec2(0, 1), ivec2(1, 0), ivec2(1, 1),
  ivec2(0, 1), ivec2(1, 1), ivec2(0, 2), ivec2(0, 2), ivec2(1, 1), ivec2(1, 2));
const vec3 UP = vec3(0, 0, 1);

vec4 texel(int n) { return texelFetch(lines, ivec2(n % ${TEXTURE_WIDTH}, n / ${TEXTURE_WIDTH}), 0); }

void main() {
  int line = gl_VertexID / ${CORNERS_A_LINE};
  ivec2 corner = CORNERS[gl_VertexID % ${CORNERS_A_LINE}];
  vec4 ends = texel(2 * line), about = texel(2 * line + 1);
  int feature = int(about.w) % 8;
  if ((hidden >> feature & 1) == 1) { gl_Position = vec4(2, 2, 2, 1); return; }

  // A little stouter than the plastic, or the gaps between diamonds would show.
  float high = 0.62 * about.y, wide = 0.62 * min(about.z, 3.0), z = about.x - about.y / 2.0;
  vec2 along = normalize(ends.zw - ends.xy);
  vec3 toEye = vec3(cameraPosition.x, -cameraPosition.z, cameraPosition.y) - vec3(ends.xy, z);
  vec3 side = vec3(-along.y, along.x, 0), cap = toEye.z < 0.0 ? -UP : UP;
  if (dot(side, toEye) < 0.0) side = -side;
  bool isSteep = abs(toEye.z) * wide > dot(side, toEye) * high;
  vec3 middle = isSteep ? cap : side, edge = isSteep ? side : cap;
  vec3 normal = corner.y == 1 ? middle : edge * float(corner.y - 1);
  vec2 end = corner.x == 0 ? ends.xy - along * wide / 2.0 : ends.zw + along * wide / 2.0;
  gl_Position = seen(vec3(end, z) + normal * vec3(wide, wide, high));

  float pace = 4.0 * (float(int(about.w) / 8) - speeds.x) / max(speeds.y - speeds.x, 1.0);
  int band = min(int(pace), 3);
  vec3 colour = bySpeed ? mix(speedColours[band], speedColours[band + 1], pace - float(band)) : featureColours[feature];
  // From afar a line is under a pixel, and its own shading would only shimmer.
  float detail = clamp(200.0 * about.y / length(toEye), 0.15, 1.0);
  vec3 facing = mat3(viewMatrix) * (normalize(mix(side + 0.6 * cap, normal, detail)).xzy * vec3(1, 1, -1));
  shade = colour * (0.5 + 0.58 * max(dot(facing, vec3(-0.35, 0.5, 0.79)), 0.0));
}`;
