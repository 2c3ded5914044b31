/** Between the streams of the web and effects that read or write a piece at a time. */
import { callback, forker, scopedStream } from "#effect"
import { fromBatches, type Source } from "@revlog/core/internal"
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import * as Fiber from "effect/Fiber"
import type * as Scope from "effect/Scope"
import type * as Stream from "effect/Stream"
import type { Sink, Writing } from "./Output.js"

/** Every stalled client holds this much, and one piece more. */
const bytesAhead = 2 ** 14

/** Reads from a web stream. The scope releases the reader, but does not cancel the stream. */
export const readFrom = <E>(
  stream: ReadableStream<Uint8Array> | null,
  onError: (cause: unknown) => E
): Effect.Effect<Source<E>, never, Scope.Scope> =>
  stream === null
    ? Effect.succeed(Effect.succeed(undefined))
    : Effect.map(
        Effect.acquireRelease(
          Effect.sync(() => stream.getReader()),
          (reader) => Effect.sync(() => reader.releaseLock())
        ),
        (reader) => Effect.tryPromise({ try: async () => (await reader.read()).value, catch: onError })
      )

/** Runs `writing` in a fiber of its own, from the first read on and as fast as the stream is read, until that is cancelled. `onUnread` runs if it is cancelled before the first read. */
export const readableOf = <E>(writing: Writing<E>, onUnread = Effect.void): Effect.Effect<ReadableStream<Uint8Array>> =>
  Effect.map(forker, (fork) => {
    let fiber: Fiber.Fiber<void, E> | undefined
    let wake: (() => void) | undefined
    let isCancelled = false
    const start = (controller: ReadableStreamDefaultController<Uint8Array>): void => {
      const sink: Sink = (bytes) =>
        callback<void>((resume) => {
          if (isCancelled) return
          controller.enqueue(bytes)
          if (controller.desiredSize! > -bytesAhead) resume(Effect.void)
          else wake = () => resume(Effect.void)
        })
      const end = (exit: Exit.Exit<void, E>): void => {
        if (isCancelled) return
        if (Exit.isSuccess(exit)) controller.close()
        else controller.error(exit)
      }
      fiber = fork(Effect.onExit(Effect.interruptible(writing(sink)), (exit) => Effect.sync(() => end(exit))))
    }
    return new ReadableStream<Uint8Array>(
      {
        pull: (controller) => {
          const waiting = wake
          wake = undefined
          if (fiber) waiting?.()
          else start(controller)
        },
        cancel: () => {
          isCancelled = true
          return Effect.runPromise(Effect.asVoid(fiber ? Fiber.interrupt(fiber) : Fiber.await(fork(onUnread))))
        }
      },
      { highWaterMark: 0, size: ({ length }) => length }
    )
  })

export const streamOfWriting = <E>(writing: Writing<E>): Stream.Stream<Uint8Array, E> =>
  scopedStream(
    Effect.map(
      Effect.acquireRelease(
        Effect.map(readableOf(writing), (readable) => readable.getReader()),
        (reader) => Effect.promise(() => reader.cancel().catch(() => {}))
      ),
      (reader) => {
        const read = (): Promise<Effect.Effect<Array<Uint8Array> | undefined, E>> =>
          reader.read().then(
            ({ value }) => Effect.succeed(value && [value]),
            (exit: Exit.Exit<never, E>) => exit
          )
        return fromBatches(Effect.flatten(Effect.promise(read)))
      }
    )
  )
