/** Reads of a `LoadedRevlog` that only sibling packages need. */
import type * as Effect from "effect/Effect"
import { deltaBetween } from "../kernel/read/deltaBetween.js"
import { copyOf, realText } from "../kernel/read/texts.js"
import type { ReadError } from "../RevlogError.js"
import { type Readable, withReader } from "./withReader.js"

/** Lends a text to `use`, which must neither change nor keep it. That saves copying a long one. */
export const withText = <A>(
  readable: Readable,
  rev: number,
  use: (text: Uint8Array) => A
): Effect.Effect<A, ReadError> => withReader(readable, (reader) => use(realText(reader, rev)))

export const readDelta = (readable: Readable, from: number, to: number): Effect.Effect<Uint8Array, ReadError> =>
  withReader(readable, (reader) => deltaBetween(reader, from, to))

export const readSidedata = (readable: Readable, rev: number): Effect.Effect<Uint8Array, ReadError> =>
  withReader(readable, (reader) => copyOf(reader.chunks.sidedata(rev)))
