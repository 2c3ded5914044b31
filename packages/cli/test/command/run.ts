import { type ChildProcess, spawn } from "node:child_process"
import { once } from "node:events"
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs"
import { tmpdir } from "node:os"
import { delimiter, dirname, join } from "node:path"
import { buffer } from "node:stream/consumers"
import { expect } from "vitest"
import { bundleCli } from "../../../../scripts/bundle-cli.js"
import { tempFolder } from "../../../../test/support/folders.js"

let command = ""

export const buildCommand = async () => {
  command = await bundleCli(mkdtempSync(join(tmpdir(), "revlog-bundle-")))
}

export const removeCommand = () => rmSync(dirname(command), { recursive: true, force: true })

export const besideCommand = (file: string) => join(dirname(command), file)

export const outcomeOf = async (child: ChildProcess) => {
  const [bytes, errors, [status, signal]] = await Promise.all([
    buffer(child.stdout!),
    buffer(child.stderr!),
    once(child, "close")
  ])
  return {
    status: status as number | null,
    signal: signal as string | null,
    bytes,
    out: String(bytes),
    err: String(errors)
  }
}

/** A user at a shell in an empty folder, with no AWS settings but those in `variables`. */
export const user = (variables: NodeJS.ProcessEnv = {}) => {
  const folder = tempFolder()
  const env = {
    ...variables,
    PATH: dirname(process.execPath) + delimiter + process.env.PATH,
    HOME: folder,
    TERM: "xterm",
    NO_COLOR: "",
    AWS_EC2_METADATA_DISABLED: "true",
    REVLOG: command
  }
  const path = (name: string) => join(folder, name)
  const start = (...words: Array<string>) => spawn(command, words, { cwd: folder, env })
  const withoutInput = (child: ChildProcess) => {
    child.stdin!.end()
    return outcomeOf(child)
  }
  const run = (...words: Array<string>) => withoutInput(start(...words))
  const ok = async (...words: Array<string>) => {
    const outcome = await run(...words)
    expect(outcome.status, `revlog ${words.join(" ")}: ${outcome.err}${outcome.out.slice(0, 500)}`).toBe(0)
    return outcome
  }
  const write = (name: string, content: string | Uint8Array) => {
    mkdirSync(dirname(path(name)), { recursive: true })
    writeFileSync(path(name), content)
    return name
  }
  return {
    folder,
    env,
    path,
    start,
    run,
    ok,
    write,
    read: (name: string) => readFileSync(path(name)),
    /** Runs a command that must fail with `status`, and returns its standard error. */
    fails: async (status: number, ...words: Array<string>) => {
      const outcome = await run(...words)
      expect(outcome.status, `revlog ${words.join(" ")}: ${outcome.err}`).toBe(status)
      expect(outcome.err).not.toMatch(/This is a bug|\n\s+at /)
      return outcome.err
    },
    /** `revlog` is defined in `script`. */
    shell: (script: string) =>
      withoutInput(
        spawn("bash", ["-c", `set -o pipefail; revlog() { "$REVLOG" "$@"; }; ${script}`], { cwd: folder, env })
      ),
    addTexts: (log: string, texts: ReadonlyArray<string | Uint8Array>, ...options: Array<string>) =>
      ok("add", ...options, "--", log, ...texts.map((text, index) => write(`texts/${index}`, text))),
    jsonLog: async (log: string) =>
      (await ok("log", "--json", log)).out
        .split("\n")
        .slice(0, -1)
        .map((line) => JSON.parse(line))
  }
}

export type User = ReturnType<typeof user>
