/** Runs kernel code, and supplies what it needs whenever it suspends. */
import { counting } from "#effect"
import * as Effect from "effect/Effect"
import type { ExternalTexts } from "../ExternalTexts.js"
import type { ByteRange } from "../kernel/bytes/ByteRange.js"
import { type ErrorFields, KernelError } from "../kernel/KernelError.js"
import type { Scan } from "../kernel/read/Scan.js"
import { type Need, type StepResult, Suspend } from "../kernel/read/Suspend.js"
import { type ReadAhead, TextReader } from "../kernel/read/TextReader.js"
import type { View } from "../kernel/view/View.js"
import { EngineUnavailable, type ReadError } from "../RevlogError.js"
import * as RevlogMetrics from "../RevlogMetrics.js"
import { type ErrorOf, type ErrorTags, failWith, readErrors, writeErrors } from "./errors.js"
import { timeSliceExpired, yieldToEventLoop } from "./eventLoop.js"
import type { Fetcher } from "./Fetcher.js"

/** A view, with the means to fetch what is not in memory. */
export interface Readable {
  readonly view: View
  readonly fetcher: Fetcher
  readonly externalTexts: typeof ExternalTexts.Service | undefined
}

type NeedOf<Tag> = Extract<Need, { readonly _tag: Tag }>

const PARALLEL_READS = 16

const supplyRanges = ({ view, fetcher }: Readable, { reader, missing }: NeedOf<"Ranges">) => {
  const { part } = reader
  const reach = fetcher.reach(part)
  const fetch = (range: ByteRange) =>
    Effect.map(fetcher.fetch(part, range), (bytes) => reader.supply({ start: range.start, bytes }))
  const ranges = reader.plan(missing, Math.min(reach, view.totals[part]))
  const fetched =
    ranges.length === 1
      ? fetch(ranges[0]!)
      : Effect.forEach(ranges, fetch, { concurrency: PARALLEL_READS, discard: true })
  // After a truncation the needed bytes may still exist although the read-ahead does not, so the read is planned again.
  return Effect.catchTag(fetched, "StaleSnapshot", (error) => (fetcher.reach(part) < reach ? Effect.void : error))
}

const supplyText = (
  { view, externalTexts }: Readable,
  reader: TextReader,
  { rev, pointer }: NeedOf<"ExternalText">
) => {
  const keep = (text: Uint8Array | KernelError): void => void (reader.external ??= new Map()).set(rev, text)
  const refuse = (detail: string, more?: { readonly cause: unknown }): void =>
    keep(new KernelError("ExternalTextUnavailable", { key: view.settings.key, rev, detail, ...more }))
  if (!externalTexts) return Effect.sync(() => refuse("no resolver of external texts was provided"))
  return Effect.match(externalTexts.resolve(pointer), {
    onSuccess: keep,
    onFailure: (cause) => refuse(`could not be fetched: ${cause.message.replace(/\.$/, "")}`, { cause })
  })
}

const supplyTime = (need: NeedOf<"Time">, { done, value }: StepResult): Effect.Effect<void> =>
  done
    ? yieldToEventLoop
    : Effect.flatMap(value ? Effect.promise(() => value) : yieldToEventLoop, () => supplyTime(need, need.advance()))

export const supply = (readable: Readable, reader: TextReader, need: Need): Effect.Effect<void, ReadError> => {
  switch (need._tag) {
    case "Ranges":
      return supplyRanges(readable, need)
    case "ExternalText":
      return supplyText(readable, reader, need)
    case "Time":
      return supplyTime(need, need.first)
    case "Engine":
      return Effect.tryPromise({
        try: need.load,
        catch: (cause) => new EngineUnavailable({ cause, part: need.engine })
      })
  }
}

/**
 * Makes a function that runs plain `work` with a new reader. Whenever `work` suspends, it supplies the need and runs
 * `work` again, on the view that `readable` has by then.
 */
const runnerFor =
  <Tag extends keyof ErrorFields>(expected: ErrorTags<Tag>) =>
  <A>(
    readable: Readable,
    work: (reader: TextReader) => A,
    readAhead?: ReadAhead
  ): Effect.Effect<A, ErrorOf[Tag] | ReadError> =>
    counting((count) => {
      let reader: TextReader | undefined
      const run = (): Effect.Effect<A, ErrorOf[Tag] | ReadError> => {
        const { view } = readable
        if (reader?.view !== view) reader = new TextReader(view, readAhead)
        try {
          const result = work(reader)
          if (reader.hits > 0) count(RevlogMetrics.cacheHits, reader.hits)
          if (reader.misses > 0) count(RevlogMetrics.cacheMisses, reader.misses)
          return Effect.succeed(result)
        } catch (thrown) {
          return thrown instanceof Suspend
            ? Effect.flatMap(supply(readable, reader, thrown.need), run)
            : failWith(expected, thrown)
        }
      }
      return timeSliceExpired() ? Effect.flatMap(yieldToEventLoop, run) : run()
    })

export const withReader = runnerFor(readErrors)

/** `withReader` for work that may also throw the errors of a write. */
export const withWriter = runnerFor(writeErrors)

export const nextBatch = <A>(readable: Readable, scan: Scan<A>): Effect.Effect<Array<A>, ReadError> =>
  withReader(readable, (reader) => scan.visitBatch(reader), scan)
