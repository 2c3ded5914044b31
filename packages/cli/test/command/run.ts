import * as NodeFileSystem from "@effect/platform-node/NodeFileSystem"
import * as NodePath from "@effect/platform-node/NodePath"
import * as Effect from "effect/Effect"
import { type ChildProcess, spawn } from "node:child_process"
import { once } from "node:events"
import { mkdirSync, readFileSync, writeFileSync } from "node:fs"
import { delimiter, dirname, join } from "node:path"
import { buffer } from "node:stream/consumers"
import { expect, inject, onTestFinished, vi } from "vitest"
import { projectRoot } from "../../../../scripts/workspace.js"
import { tempFolder } from "../../../../test/support/folders.js"
import { dispatch } from "../../src/dispatch.js"
import { Output } from "../../src/terminal/output.js"

/** The bundled command, which the long tests build once for all their files. */
const command = () => inject("command")

export const besideCommand = (file: string) => join(dirname(command()), file)

/** Runs a command line in this process, as if that had been started in `folder`. */
const runInProcess = async (words: Array<string>, folder: string, variables: NodeJS.ProcessEnv) => {
  process.chdir(folder)
  for (const [name, value] of Object.entries(variables)) vi.stubEnv(name, value)
  const [printed, errors]: [Array<Buffer>, Array<string>] = [[], []]
  const status = await dispatch(words).pipe(
    Effect.provideService(Output, {
      stdout: (data) => Effect.sync(() => printed.push(Buffer.from(data)) > 0),
      stderr: (text) => Effect.sync(() => void errors.push(text))
    }),
    Effect.provide([NodeFileSystem.layer, NodePath.layer]),
    Effect.runPromise
  )
  const bytes = Buffer.concat(printed)
  return { status, signal: null, bytes, out: String(bytes), err: errors.join("") }
}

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

/**
 * A user at a shell in an empty folder, with no AWS settings but those in `variables`. `start` and `shell` always start
 * the bundled command, so only long tests can use them.
 */
const userOf =
  (runs: "in this process" | "as a program") =>
  (variables: NodeJS.ProcessEnv = {}) => {
    const folder = tempFolder()
    onTestFinished(() => {
      process.chdir(projectRoot)
      vi.unstubAllEnvs()
    })
    const env = {
      ...variables,
      PATH: dirname(process.execPath) + delimiter + process.env.PATH,
      HOME: folder,
      TERM: "xterm",
      NO_COLOR: "",
      AWS_EC2_METADATA_DISABLED: "true",
      REVLOG: command()
    }
    const path = (name: string) => join(folder, name)
    const start = (...words: Array<string>) => spawn(command(), words, { cwd: folder, env })
    const withoutInput = (child: ChildProcess) => {
      child.stdin!.end()
      return outcomeOf(child)
    }
    const run = (...words: Array<string>) =>
      runs === "as a program" ? withoutInput(start(...words)) : runInProcess(words, folder, variables)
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

export const user = userOf("in this process")

/** For tests that set the environment of the AWS client, or run commands beside each other. */
export const spawningUser = userOf("as a program")

export type User = ReturnType<typeof user>
