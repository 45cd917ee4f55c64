// The public API. Paths are relative, so a proxy may serve the dashboard under any prefix.

const KEY = "sfcdecomp-key";

/** The key lasts as long as the tab. */
export const key = {
  get: () => sessionStorage.getItem(KEY),
  set: (/** @type {string} */ value) => sessionStorage.setItem(KEY, value),
  forget: () => sessionStorage.removeItem(KEY),
};

/** @type {(path: string, options?: RequestInit) => Promise<Response>} */
export async function request(path, options = {}) {
  const [headers, secret] = [new Headers(options.headers), key.get()];
  if (secret) headers.set("X-Api-Key", secret);
  const response = await fetch(path, { ...options, headers }).catch((error) => {
    throw options.signal?.aborted ? error : new Error("The service cannot be reached.");
  });
  if (response.ok) return response;
  const problem = await response.json().catch(() => ({}));
  if (response.status === 401) dispatchEvent(new Event("unauthorised"));
  throw new Error(problem.detail ?? `The service answered ${response.status}.`);
}

/** @type {<T>(path: string, signal?: AbortSignal) => Promise<T>} */
export async function get(path, signal) {
  return (await request(path, { signal })).json();
}

/** @type {(method: string, path: string, body: object, headers?: Record<string, string>) => Promise<Response>} */
export function sendJson(method, path, body, headers = {}) {
  const json = { "Content-Type": "application/json", ...headers };
  return request(path, { method, headers: json, body: JSON.stringify(body) });
}

export function idempotencyHeader() {
  return { "Idempotency-Key": crypto.getRandomValues(new Uint32Array(4)).join("-") };
}

/** @param {Job} job */
export function hasEnded(job) {
  return job.finished_at !== null;
}

/**
 * The job, at each change, until the stream ends. `EventSource` could not send a key.
 * @param {string} id
 * @param {AbortSignal} signal
 * @returns {AsyncGenerator<Job>}
 */
export async function* follow(id, signal) {
  const { body } = await request(`v1/jobs/${id}/events`, { signal });
  const reader = body?.pipeThrough(new TextDecoderStream()).getReader();
  let rest = "";
  for (;;) {
    const text = (await reader?.read().catch(() => null))?.value;
    if (text === undefined) return;
    const lines = (rest + text).split("\n");
    rest = lines.pop() ?? "";
    for (const line of lines) if (line.startsWith("data:")) yield JSON.parse(line.slice("data:".length));
  }
}
