// `qmi SCRIPT` on the WebAssembly build, in Node, so that the runners of `.cases` files can try it.
// It takes in the files of the current folder, and puts back what the script writes and draws.

import { mkdirSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { dirname } from "node:path";
import { Instance } from "../src/engine/instance.ts";
import type { Bytes, Event } from "../src/engine/protocol.ts";

function write(path: string, data: Bytes): void {
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, data);
}

function hear(event: Event): void {
  if (event.kind === "text") (event.stream === "results" ? process.stdout : process.stderr).write(event.text);
  if (event.kind === "problem") process.stderr.write(event.text);
  if (event.kind === "panic") process.stderr.write(`panicked: ${event.message}\n`);
  if (event.kind === "figure") write(`figures/figure-${event.figure}.png`, event.data);
  if (event.kind === "written") write(event.path, event.data);
  if (event.kind === "removed") rmSync(event.path, { force: true });
  if (event.kind === "finished") process.exitCode = event.outcome === "done" ? 0 : 1;
}

const module = new WebAssembly.Module(readFileSync(new URL("qmi.wasm", import.meta.url)));
const instance = await Instance.of(module, hear);
for (const path of readdirSync(".", { recursive: true, encoding: "utf8" })) {
  if (statSync(path).isFile()) instance.serve({ kind: "put", path, data: new Uint8Array(readFileSync(path)) });
}
const path = process.argv[2] ?? "";
instance.serve({
  kind: "run",
  job: { kind: "script", path, text: readFileSync(path, "utf8") },
  view: { columns: 80, density: 1, mostFrames: null, mostSvgBytes: 0 },
});
