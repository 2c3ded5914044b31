import { execFile } from "node:child_process"
import { promisify } from "node:util"
import { mercurial, mercurial7 } from "./mercurials.js"
import { projectRoot } from "./needs.js"

const env = { ...process.env, HGRCPATH: "", HGPLAIN: "1", HGUSER: "test" }

// Not execFileSync: vitest gives up on a worker that stays blocked for a minute.
const run = (command: string, args: Array<string>, cwd?: string) =>
  promisify(execFile)(command, args, { cwd, env, encoding: "buffer", maxBuffer: 2 ** 30 })

/** Runs Mercurial in a folder and returns its output. Rejects if it fails. */
export const hgBytes = async (folder: string, ...args: Array<string>) =>
  new Uint8Array((await run(mercurial.hg, args, folder)).stdout)

export const hg = async (folder: string, ...args: Array<string>) =>
  new TextDecoder().decode(await hgBytes(folder, ...args))

/** Runs Mercurial 7.1, whichever the other tests use. */
export const hg7 = async (folder: string, ...args: Array<string>) =>
  (await run(mercurial7.hg, args, folder)).stdout.toString()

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
  const { stdout } = await run(mercurial.python, [`${projectRoot}scripts/oracle/hg-dump`, ...indexFiles])
  return stdout
    .toString()
    .trimEnd()
    .split("\n")
    .map((line) => JSON.parse(line))
}
