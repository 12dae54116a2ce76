// Run host.py in Pyodide. The arguments are the folder with Pyodide's package, host.py, and the wheels to unpack.
import { readFileSync } from "node:fs";
import { createInterface } from "node:readline";

const [home, host, ...wheels] = process.argv.slice(2);
const { loadPyodide } = await import(`${home}/node_modules/pyodide/pyodide.mjs`);
const pyodide = await loadPyodide({ stdout: console.error });
for (const wheel of wheels) pyodide.unpackArchive(new Uint8Array(readFileSync(wheel)), "zip", { extractDir: "/wheels" });
pyodide.runPython(`import sys; sys.path.insert(0, "/wheels")`);
pyodide.runPython(readFileSync(host, "utf8"));
const answer = pyodide.globals.get("answer");
for await (const line of createInterface({ input: process.stdin })) console.log(answer(line));
