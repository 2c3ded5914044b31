/** The other end of forks.py. */
import { spawn } from "node:child_process"
import { mkdtempSync, readFileSync, rmSync } from "node:fs"
import type { Socket } from "node:net"
import { tmpdir } from "node:os"
import { join } from "node:path"
import { createInterface } from "node:readline"
import { fileURLToPath } from "node:url"
import type { Mercurial } from "./mercurials.js"

export const hgEnv = { ...process.env, HGRCPATH: "", HGPLAIN: "1", HGUSER: "test", HGENCODING: "utf-8" }

/** It ends with this process, when its input does. */
const startServer = ({ hg, python }: Mercurial) => {
  const script = fileURLToPath(new URL("forks.py", import.meta.url))
  const child = spawn(python, [script], { env: { ...hgEnv, HG: hg }, stdio: ["pipe", "pipe", "inherit"] })
  for (const handle of [child, child.stdin as Socket, child.stdout as Socket]) handle.unref()
  const waiting = new Map<number, (code: number) => void>()
  createInterface(child.stdout).on("line", (line) => {
    const [id, code] = JSON.parse(line)
    waiting.get(id)!(code)
  })
  return (...request: Array<unknown>) =>
    new Promise<number>((resolve) => {
      child.stdin.write(`${JSON.stringify([waiting.size, ...request])}\n`)
      waiting.set(waiting.size, resolve)
    })
}

const servers = new Map<Mercurial, ReturnType<typeof startServer>>()

/** Runs `hg` or another Python script, and gives its output. It fails as `execFile` does. */
export const runForked = async (mercurial: Mercurial, words: Array<string>, folder = process.cwd()) => {
  if (!servers.has(mercurial)) servers.set(mercurial, startServer(mercurial))
  const outputs = mkdtempSync(join(tmpdir(), "revlog-output-"))
  const files = ["stdout", "stderr"].map((name) => join(outputs, name))
  const code = await servers.get(mercurial)!(folder, words, ...files)
  const [stdout, stderr] = files.map((file) => readFileSync(file))
  rmSync(outputs, { recursive: true })
  if (code === 0) return stdout!
  throw Object.assign(new Error(`Command failed: ${words.join(" ")}\n${stderr}`), { code, stdout, stderr })
}
