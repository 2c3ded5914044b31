/** Results go to standard output, and all else to standard error. */
import { yieldToEventLoop } from "@revlog/core/internal"
import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import { fstatSync, writeFileSync } from "node:fs"
import { cannot, type Failed } from "../errors.js"
import { paletteFor } from "./colour.js"
import { escapeControls } from "./escape.js"
import { eraseBar } from "./progress.js"

const cannotWrite = cannot("write to standard output")

const writeToStandardOutput = (data: Uint8Array | string): Effect.Effect<boolean, Failed> =>
  // For a file, `process.stdout` takes a short write on a full disk for a whole one.
  fstatSync(1).isFile()
    ? Effect.as(Effect.try({ try: () => writeFileSync(1, data), catch: cannotWrite }), true)
    : Effect.callback<boolean, Failed>((resume) => {
        process.stdout.write(data, (error?: NodeJS.ErrnoException | null) => {
          const hasLeft =
            error?.code === "EPIPE" || error?.code === "ECONNRESET" || error?.code === "ERR_STREAM_DESTROYED"
          resume(!error || hasLeft ? Effect.succeed(!error) : Effect.fail(cannotWrite(error)))
        })
      })

const writeToStandardError = (text: string): Effect.Effect<void> =>
  Effect.callback((resume) => void process.stderr.write(text, () => resume(Effect.void)))

/** Where the command prints: the process's own streams, unless a test collects the output. */
export const Output = Context.Reference("revlog/Output", {
  defaultValue: () => ({ stdout: writeToStandardOutput, stderr: writeToStandardError })
})

/**
 * Prints to standard output, and succeeds with whether anyone is still reading. A closed pipe, as with `head`, is no
 * failure.
 */
export const print = (data: Uint8Array | string): Effect.Effect<boolean, Failed> =>
  Output.use(({ stdout }) => {
    eraseBar()
    return stdout(data)
  })

/** Prints in batches, and stops drawing on `lines` once nobody is reading. */
export const printLines = Effect.fnUntraced(function* (lines: Iterable<string>, encoding: "utf8" | "latin1" = "utf8") {
  let batch = ""
  for (const line of lines) {
    batch += `${line}\n`
    if (batch.length < 65_536) continue
    if (!(yield* print(Buffer.from(batch, encoding)))) return false
    batch = ""
    yield* yieldToEventLoop
  }
  return batch === "" || (yield* print(Buffer.from(batch, encoding)))
})

const toStandardError = (prefix: string, text: string): Effect.Effect<void> =>
  Output.use(({ stderr }) => {
    eraseBar()
    return stderr(`${prefix}${escapeControls(text)}\n`)
  })

/** Says what was done, or what to do next. */
export const note = (text: string): Effect.Effect<void> => toStandardError("", text)

export const warn = (text: string): Effect.Effect<void> =>
  toStandardError(`${paletteFor(process.stderr).yellow("warning:")} `, text)

/** Past so many of a kind, the rest are only counted. */
const maxNamed = 10

export const warnOfEach = Effect.fnUntraced(function* (lines: ReadonlyArray<string>, rest: (count: number) => string) {
  yield* Effect.forEach(lines.slice(0, maxNamed), warn)
  if (lines.length > maxNamed) yield* warn(rest(lines.length - maxNamed))
})

/**
 * Prints an error. It masks credentials, since a URL that was typed in the wrong place may be quoted in the message.
 */
export const complain = (text: string): Effect.Effect<void> =>
  toStandardError(`${paletteFor(process.stderr).red("revlog:")} `, text.replace(/(https?:\/+)[^"]*@/gi, "$1***@"))
