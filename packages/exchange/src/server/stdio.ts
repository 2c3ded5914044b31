/** The wire protocol over ssh. A command is a line and its arguments; most replies are a length and that many bytes. */
import { catchAll } from "#effect"
import { type Source, visiting } from "@revlog/core/internal"
import type { Repository } from "@revlog/mercurial"
import { type ByteString, toBytes, toByteString } from "@revlog/mercurial/internal"
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import { concatUint8Arrays } from "uint8array-extras"
import { errorPart, withMagic, writeParts } from "../bundle/parts.js"
import { Input } from "../bytes/Input.js"
import type { Sink } from "../bytes/Output.js"
import { BadBundle } from "../ExchangeError.js"
import type { Arguments } from "../wire/protocol.js"
import { admit, hidingFailures, type Policy } from "./access.js"
import type { CommonOptions, Failure, Stdio } from "./api.js"
import { accessOf, maxArgumentsSize } from "./arguments.js"
import { Call } from "./Call.js"
import { getbundle } from "./getbundle.js"
import { pushkey, unbundle } from "./push.js"
import { capabilitiesOf, queries } from "./queries.js"
import { Refusal } from "./Refusal.js"
import { Transfers } from "./Transfers.js"

/** How many arguments each command has. A dictionary counts as one, and is named `*`. */
const argumentCounts = new Map(
  Object.entries({
    hello: 0,
    capabilities: 0,
    heads: 0,
    branchmap: 0,
    between: 1,
    lookup: 1,
    listkeys: 1,
    getbundle: 1,
    unbundle: 1,
    known: 2,
    batch: 2,
    pushkey: 4
  })
)

const maxLine = 1000
const maxDictionary = 100

const malformed = (detail: string): BadBundle => new BadBundle({ reason: "Malformed", detail })

/** Gives an empty line at the end of the input. */
const readLine = Effect.fnUntraced(function* (input: Input<never>) {
  let line: ByteString = ""
  for (let byte; (byte = (yield* input.some(1))?.[0]) !== undefined && byte !== 0x0a; line += String.fromCharCode(byte))
    if (line.length === maxLine) return yield* malformed("a line is too long")
  return line
})

const readArguments = Effect.fnUntraced(function* (input: Input<never>, count: number) {
  const given = new Map<ByteString, ByteString>()
  for (let left = count, room = maxArgumentsSize; left > 0; left--) {
    const [, name, digits] = /^(\S+) (\d+)$/.exec(yield* readLine(input)) ?? []
    const size = Number(digits)
    if (name === undefined || given.has(name) || size > (name === "*" ? maxDictionary : room))
      return yield* malformed("an argument is malformed or too long")
    if (name === "*") left += size
    else room -= size
    given.set(name, name === "*" ? "" : toByteString(yield* input.take(size, "an argument")))
  }
  return given
})

/** A push comes in frames that each start with a line of their length, and ends with an empty one. */
const framesOf = (input: Input<never>): Source<BadBundle> => {
  let left = 0
  return Effect.gen(function* () {
    if (left === 0) {
      const line = yield* readLine(input)
      if (!/^\d+$/.test(line)) return yield* malformed("the push is cut short, or a frame of it has no length")
      if ((left = Number(line)) === 0) return undefined
    }
    const bytes = (yield* input.some(left)) ?? (yield* malformed("the push is cut short"))
    left -= bytes.length
    return bytes
  })
}

const framed = (bytes: Uint8Array): Uint8Array => concatUint8Arrays([toBytes(`${bytes.length}\n`), bytes])

/** One client's connection. */
export interface Session<R> {
  readonly options: CommonOptions<R>
  readonly policy: Policy
  readonly path: string
  readonly user: string | undefined
  /** Opens the repository on its first run. */
  readonly repository: Effect.Effect<Repository.Repository, Failure>
}

/** What one command reads and writes. */
interface Exchange {
  readonly call: Call
  readonly input: Input<never>
  readonly send: Sink
  /** Set once the client expects a bundle, in which an error must then come. */
  expectsBundle: boolean
}

const answer = Effect.fnUntraced(function* <R>(
  { policy, options, repository: opening }: Session<R>,
  exchange: Exchange,
  given: Arguments
): Effect.fn.Return<void, Failure> {
  const { call, input, send } = exchange
  const { command } = call
  if (command === "between") return yield* send(framed(toBytes("\n")))
  exchange.expectsBundle = command === "getbundle"
  const repository = yield* hidingFailures(call, policy, opening)
  const settings = yield* hidingFailures(call, policy, repository.settings)
  yield* admit(call, policy, repository, settings, accessOf(command))
  const isPublishing = options.isPublishing ?? settings.isPublishing
  const service = { call, repository, isPublishing, transfers: new Transfers() }

  if (command === "hello") return yield* send(framed(toBytes(`capabilities: ${capabilitiesOf(repository)}\n`)))
  if (command === "capabilities") return yield* send(framed(toBytes(capabilitiesOf(repository))))
  if (command === "pushkey") return yield* send(framed(yield* pushkey(given, service)))
  if (command === "unbundle") {
    yield* send(framed(new Uint8Array()))
    exchange.expectsBundle = true
    const body = new Input<never>(framesOf(input))
    // The client reads no reply until it has sent all.
    const reply = yield* Effect.exit(unbundle(given, body, undefined, service))
    return yield* Effect.andThen(body.skipRest(), Effect.flatMap(reply, send))
  }
  const offer = yield* repository.offer()
  if (command === "getbundle") return yield* (yield* getbundle(offer, given, service)).bundle(send)
  yield* send(framed(toBytes(yield* queries.get(command)!(offer, given, service))))
})

/** Tells the client why its command has failed. An empty line in place of a length sends it to the standard error. */
const refuse = Effect.fnUntraced(function* (
  { call, send, expectsBundle }: Exchange,
  error: Failure,
  stdio: Stdio<unknown>
) {
  const refusal = error instanceof BadBundle ? error.detail : error instanceof Refusal ? error.message : undefined
  if (refusal !== undefined) call.note("refused", refusal)
  const message = refusal ?? (yield* call.report(error))
  if (expectsBundle) return yield* withMagic("", writeParts([errorPart("ERROR:ABORT", message)]))(send)
  yield* stdio.error(`${message}\n`)
  if (call.command !== "hello") yield* send(toBytes("\n"))
})

/** Answers commands until the client is done or one fails, and returns whether all went well. */
export const serveSession = Effect.fnUntraced(function* <R>(
  session: Session<R>,
  source: Source<never>,
  stdio: Stdio<unknown>
): Effect.fn.Return<boolean, never, R> {
  let received = 0
  const input = new Input<never>(visiting(source, ({ length }) => (received += length)))
  for (;;) {
    const before = received
    const command = yield* Effect.orElseSucceed(readLine(input), () => "")
    if (command === "") return true
    const count = argumentCounts.get(command)
    const run = (call: Call) => {
      call.user = session.user
      const send: Sink = (bytes) => Effect.suspend(() => ((call.bytesSent += bytes.length), stdio.output(bytes)))
      const exchange = { call, input, send, expectsBundle: false }
      // As in Mercurial, an unknown command gets an empty reply, by which clients probe for features.
      if (count === undefined)
        return Effect.as(send(framed(new Uint8Array())), (call.note("refused", "unknown command"), true))
      const answering = Effect.flatMap(readArguments(input, count), (given) => answer(session, exchange, given))
      return catchAll(Effect.as(answering, true), (error) => Effect.as(refuse(exchange, error, stdio), false))
    }
    const end = (call: Call, exit: Exit.Exit<boolean>) => {
      if (Exit.isFailure(exit)) call.note("aborted")
      call.bytesReceived = received - before
      return call.end
    }
    if (!(yield* Effect.acquireUseRelease(Call.begin(session.options, "ssh", session.path, command), run, end)))
      return false
  }
})
