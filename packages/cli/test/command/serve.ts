import { once } from "node:events"
import { createInterface } from "node:readline"
import { onTestFinished } from "vitest"
import type { User } from "./run.js"

/** Runs `revlog serve` until the test ends. `records` gathers its log. */
export const serve = async ({ start }: User, ...words: Array<string>) => {
  const child = start("serve", ...(words.includes("--port") ? [] : ["--port", "0"]), ...words)
  onTestFinished(() => void child.kill("SIGKILL"))
  const closed = once(child, "close")
  const failure = closed.then(() => Promise.reject(new Error(String(child.stderr.read()))))
  const [lines, records] = [createInterface(child.stdout), new Array<Record<string, unknown>>()]
  const [url] = await Promise.race([once(lines, "line"), failure])
  lines.on("line", (line) => records.push(JSON.parse(line)))
  return { child, closed, records, url: url as string }
}
