/** A line of JSON for each request. */
import type * as Cause from "effect/Cause"
import * as Effect from "effect/Effect"
import * as Fiber from "effect/Fiber"
import * as Queue from "effect/Queue"
import * as Stream from "effect/Stream"
import { appendFile } from "node:fs/promises"
import { cannot, type Failed } from "../errors.js"
import { toJson } from "../terminal/escape.js"
import { complain, print } from "../terminal/output.js"

/** Past so many, lines are dropped, so that a reader who stops does not stop the server. */
const maxWaitingLines = 10_000

export type Log = (record: object) => Effect.Effect<void>

/** It opens a file for each write, so that the file can be rotated. */
const appendTo = (file: string, text: string): Effect.Effect<void, Failed> =>
  Effect.tryPromise({ try: () => appendFile(file, text, { mode: 0o640 }), catch: cannot(`write ${file}`) })

/** To a file, or else to standard output. What is waiting when the scope closes gets a second to be written. */
export const requestLog = Effect.fnUntraced(function* (file: string | undefined) {
  if (file !== undefined) yield* appendTo(file, "")
  const lines = yield* Queue.dropping<string, Cause.Done>(maxWaitingLines)
  const write = (text: string) =>
    Effect.catch(file === undefined ? print(text) : appendTo(file, text), ({ message }) => complain(message))
  const writer = yield* Effect.forkScoped(
    Stream.runForEachArray(Stream.fromQueue(lines), (some) => write(some.join("")))
  )
  const flush = Effect.andThen(Queue.end(lines), Fiber.await(writer))
  yield* Effect.addFinalizer(() => Effect.timeoutOption(Effect.interruptible(flush), "1 second"))
  return ((record) => Effect.asVoid(Queue.offer(lines, `${toJson(record)}\n`))) satisfies Log as Log
})
