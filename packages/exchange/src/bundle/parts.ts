/** An HG20 bundle is a run of parts. Each has a name, parameters, and a payload in frames. */
import { catchAll } from "#effect"
import type { Source } from "@revlog/core/internal"
import { type ByteString, byteStringOf, toBytes, toByteString } from "@revlog/mercurial/internal"
import * as Effect from "effect/Effect"
import { concatUint8Arrays } from "uint8array-extras"
import { endsInside, Input, type Reading } from "../bytes/Input.js"
import { int32, type Sink, type Writing } from "../bytes/Output.js"
import { printable } from "../bytes/text.js"
import { BadBundle } from "../ExchangeError.js"

export interface Part<E> {
  /** In lower case. */
  readonly name: ByteString
  readonly id: number
  /** Whether a reader that does not know it must give up. */
  readonly isMandatory: boolean
  readonly parameters: ReadonlyMap<ByteString, ByteString>
  readonly mandatoryParameters: ReadonlyArray<ByteString>
  readonly payload: Input<E>
}

/** A name, two counts, and 510 parameters of the greatest length. */
const maxHeaderSize = 2 ** 18
const maxField = 255
/** This frame length announces an interruption: a whole part follows, and then the current one continues. */
const interruption = -1

const malformed = (detail: string): BadBundle => new BadBundle({ reason: "Malformed", detail })

const parseHeader = (header: Uint8Array): Omit<Part<never>, "payload"> | undefined => {
  let at = 0
  const text = (length: number): ByteString => toByteString(header, at, (at += length))
  const byte = (): number => header[at++] ?? 0
  const name = text(byte())
  const id = [byte(), byte(), byte(), byte()].reduce((sum, it) => 256 * sum + it)
  const [mandatory, advisory] = [byte(), byte()]
  const lengths = Array.from({ length: mandatory + advisory }, () => [byte(), byte()] as const)
  const pairs = lengths.map(([key, value]) => [text(key), text(value)] as const)
  if (at > header.length || !/^[\w:-]+$/.test(name)) return undefined
  return {
    name: name.toLowerCase(),
    id,
    isMandatory: /[A-Z]/.test(name),
    parameters: new Map(pairs),
    mandatoryParameters: pairs.slice(0, mandatory).map(([key]) => key)
  }
}

/** Gives the sender's error, if this is an error part. */
export const errorIn = ({ name, parameters }: Part<unknown>): BadBundle | undefined => {
  if (!name.startsWith("error:")) return undefined
  const words = ["message", "hint"].flatMap((key) => parameters.get(key) ?? []).join("; ") || name
  return new BadBundle({ reason: "Aborted", detail: `its sender gave up, saying "${printable(words)}"` })
}

const maxIdleFrames = 1000

const framesOf = <E>(input: Input<E>, what: string, isInterrupting: boolean): Source<E | BadBundle> => {
  let [left, interruptions] = [0, 0]
  return Effect.gen(function* () {
    while (left === 0) {
      const length = yield* input.int32(what)
      if (length === 0) return undefined
      if (length > 0) left = length
      else if (length !== interruption || isInterrupting || ++interruptions > maxIdleFrames)
        return yield* malformed(`a frame in ${what} has the length ${length}`)
      else yield* passInterruption(input)
    }
    const bytes = yield* input.some(left)
    if (!bytes) return yield* endsInside(what)
    left -= bytes.length
    return bytes
  })
}

const passInterruption = Effect.fnUntraced(function* <E>(input: Input<E>): Effect.fn.Return<void, E | BadBundle> {
  const part = yield* readPart(input, true)
  if (!part) return
  const isNeeded = part.isMandatory || part.name === "obsmarkers"
  const error = errorIn(part) ?? (isNeeded ? malformed(`the part "${part.name}" interrupts another`) : undefined)
  yield* error ?? part.payload.skipRest()
})

/**
 * Reads the next part, or gives `undefined` at the end of the bundle. Read its payload to the end before asking for
 * another.
 */
export const readPart: <E>(input: Input<E>, isInterrupting?: boolean) => Reading<Part<E> | undefined, E> =
  Effect.fnUntraced(function* <E>(input: Input<E>, isInterrupting = false) {
    const what = "the header of a part"
    const size = yield* input.int32(what)
    if (size === 0) return undefined
    if (size < 0 || size > maxHeaderSize) return yield* malformed(`${what} has the length ${size}`)
    const header = parseHeader(yield* input.take(size, what))
    if (!header) return yield* malformed(`${what} cannot be read`)
    return { ...header, payload: new Input<E>(framesOf(input, `the part "${header.name}"`, isInterrupting)) }
  })

export interface NewPart<E = never> {
  /** Upper case makes it mandatory. */
  readonly name: string
  readonly mandatory?: Readonly<Record<string, ByteString | number>>
  readonly advisory?: Readonly<Record<string, ByteString | number>>
  readonly payload?: Uint8Array | Writing<E>
}

const formatHeader = ({ name, mandatory = {}, advisory = {} }: NewPart<unknown>, id: number): Uint8Array => {
  const lists = [Object.entries(mandatory), Object.entries(advisory)]
  const fields = lists.flat().flatMap(([key, value]) => [key, String(value).slice(0, maxField)])
  const counts = [...lists, ...fields].map(({ length }) => length)
  const header = concatUint8Arrays([
    Uint8Array.of(name.length),
    toBytes(name),
    int32(id),
    Uint8Array.from(counts),
    ...fields.map(toBytes)
  ])
  return concatUint8Arrays([int32(header.length), header])
}

export const errorPart = (name: string, message: string): NewPart => ({
  name,
  mandatory: { message: byteStringOf(message) }
})

const framed =
  (sink: Sink): Sink =>
  (bytes) =>
    bytes.length === 0 ? Effect.void : sink(concatUint8Arrays([int32(bytes.length), bytes]))

/** Writes the parts of a bundle. With `explain`, a payload that fails ends the bundle with an error part. */
export const writeParts =
  <E>(parts: ReadonlyArray<NewPart<E>>, explain?: (error: E) => Effect.Effect<string>): Writing<E> =>
  (sink) => {
    const writePart = (part: NewPart<E>, id: number): Effect.Effect<void, E> => {
      const { payload = new Uint8Array() } = part
      return sink(formatHeader(part, id)).pipe(
        Effect.andThen(typeof payload === "function" ? payload(framed(sink)) : framed(sink)(payload)),
        Effect.andThen(sink(int32(0)))
      )
    }
    const interrupt = (message: string) =>
      sink(int32(interruption)).pipe(
        Effect.andThen(writePart(errorPart("error:abort", message), 0)),
        Effect.andThen(sink(int32(0)))
      )
    return catchAll(Effect.forEach(parts, writePart, { discard: true }), (error) =>
      explain ? Effect.flatMap(explain(error), interrupt) : Effect.fail(error)
    ).pipe(Effect.andThen(sink(int32(0))))
  }

/** Writes the magic number and the bundle's own parameters before `rest`. */
export const withMagic =
  <E>(parameters: string, rest: Writing<E>): Writing<E> =>
  (sink) =>
    Effect.andThen(
      sink(concatUint8Arrays([toBytes("HG20"), int32(parameters.length), toBytes(parameters)])),
      rest(sink)
    )
