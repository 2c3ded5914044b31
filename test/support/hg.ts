import { spawn } from "node:child_process"
import { once } from "node:events"
import { onTestFinished } from "vitest"
import { hgEnv, runForked } from "./forks.js"
import { type Mercurial, mercurial, mercurial6, mercurial7 } from "./mercurials.js"
import { projectRoot } from "./needs.js"

/** Runs Mercurial in a folder and returns its output. Rejects if it fails. */
export const hgBytes = async (folder: string, ...args: Array<string>) =>
  new Uint8Array(await runForked(mercurial, [mercurial.hg, ...args], folder))

export const hg = async (folder: string, ...args: Array<string>) =>
  new TextDecoder().decode(await hgBytes(folder, ...args))

const runnerOf =
  (which: Mercurial) =>
  async (folder: string, ...args: Array<string>) =>
    (await runForked(which, [which.hg, ...args], folder)).toString()

/** Each runs that Mercurial, whichever the other tests use. */
export const [hg6, hg7] = [runnerOf(mercurial6), runnerOf(mercurial7)]

/** Runs `hg serve` on loopback until the test ends, with these settings. Gives its URL. */
export const hgServe = async (folder: string, ...settings: Array<string>) => {
  const args = ["serve", "-a", "127.0.0.1", "-p", "0", "--print-url", "-A", "/dev/null"]
  const child = spawn(mercurial.hg, [...args, ...settings.flatMap((it) => ["--config", it])], {
    cwd: folder,
    env: hgEnv
  })
  const exited = once(child, "exit")
  // The server may still be rolling back a push, so its folder can be removed only after it has exited.
  onTestFinished(async () => void (child.kill(), await exited))
  const [line] = await once(child.stdout, "data")
  return `http://127.0.0.1:${/:(\d+)/.exec(line)![1]}/`
}

export interface DumpRow {
  rev: number
  node: string
  p1: number
  p2: number
  link: number
  size: number
  flags: number
  base: number
  offset: number
  length: number
  sha256: string
  hashOk: boolean
}

/** Mercurial's own reading of each index file. */
export const hgDump = async (...indexFiles: Array<string>): Promise<Array<Array<DumpRow>>> => {
  const stdout = await runForked(mercurial, [`${projectRoot}scripts/oracle/hg-dump`, ...indexFiles])
  return stdout
    .toString()
    .trimEnd()
    .split("\n")
    .map((line) => JSON.parse(line))
}
