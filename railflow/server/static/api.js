// Requests to railflow's server. Each carries the token from the page's address.
const token = new URLSearchParams(location.search).get("token") ?? "";
const GONE = "railflow does not answer. If it was stopped, start it again and open the new address.";

// What went wrong, as a list of `faults` that each have a `text` and a `code`.
export class Refusal extends Error {
  constructor({ faults, notices = [] }) {
    super(faults[0].text);
    this.faults = faults;
    this.notices = notices;
    this.code = faults[0].code;
  }
}

const gone = () => new Refusal({ faults: [{ text: GONE, code: "server-gone", warning: true }] });

// A broken connection is a refusal too. A request that the page itself gave up is not.
async function connected(promise) {
  try {
    return await promise;
  } catch (error) {
    throw error.name === "AbortError" ? error : gone();
  }
}

async function request(method, path, body, signal) {
  const headers = { Authorization: `Bearer ${token}` };
  const response = await connected(fetch(`/api/${path}`, { method, headers, body, signal }));
  if (!response.ok) throw new Refusal((await response.json()).error);
  return response;
}

// The answer to a question. `onNews` gets what the worker tells meanwhile.
export async function ask(name, question = {}, { signal, onNews } = {}) {
  const response = await request("POST", `ask/${name}`, JSON.stringify(question), signal);
  const reader = response.body.pipeThrough(new TextDecoderStream()).getReader();
  let unfinished = "";
  let last = null;
  for (;;) {
    const { value, done } = await connected(reader.read());
    signal?.throwIfAborted();
    if (done) break;
    const lines = value.split("\n");
    lines[0] = unfinished + lines[0];
    unfinished = lines.pop();
    for (const line of lines) {
      last = JSON.parse(line);
      if (!last.answer && !last.error) onNews?.(last);
    }
  }
  if (last?.answer) return last.answer;
  throw last?.error ? new Refusal(last.error) : gone();
}

export async function download(name, question, fileName) {
  const response = await request("POST", `download/${name}`, JSON.stringify(question));
  const link = document.createElement("a");
  link.href = URL.createObjectURL(await response.blob());
  link.download = fileName;
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}

// Stores the files together, or beside those of an earlier place. Returns their place.
export async function upload(files, place = `upload:${crypto.randomUUID().replaceAll("-", "")}`) {
  const batch = place.replace("upload:", "");
  for (const file of files) await request("PUT", `uploads/${batch}?name=${encodeURIComponent(file.name)}`, file);
  return place;
}

export const fetchDesk = async () => (await request("GET", "desk")).json();
export const storeDesk = (text) => request("PUT", "desk", text);
