import { catchCause, counting } from "#effect"
import * as Cause from "effect/Cause"
import type * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import * as ServerMetrics from "../ServerMetrics.js"
import type { Caller, CommonOptions, Failure, RequestRecord } from "./api.js"

const publicMessages: Readonly<Record<string, string>> = {
  OutcomeUnknown: "the server cannot tell whether the push was stored; pull to see",
  LockTimeout: "the repository is locked; try again",
  StaleSnapshot: "the repository was rewritten meanwhile; try again"
}

/** One request, from its arrival to the end of its reply. */
export class Call implements Caller {
  user: string | undefined
  status: number | undefined
  bytesReceived = 0
  bytesSent = 0
  /** The number of changesets in its repository, once those have been loaded for it. */
  historyLength = 0

  private readonly arrival = { time: new Date().toISOString(), at: performance.now() }
  private outcome: RequestRecord["outcome"] = "ok"
  private message: string | undefined
  private cleanUps: Array<Effect.Effect<void>> | undefined = []

  private constructor(
    /** Its hooks need no services: `runHook` gives them those of the request. */
    readonly options: CommonOptions,
    private readonly context: Context.Context<never>,
    readonly protocol: RequestRecord["protocol"],
    readonly path: string,
    readonly command: string
  ) {}

  static begin<R>(
    options: CommonOptions<R>,
    protocol: RequestRecord["protocol"],
    path: string,
    command: string
  ): Effect.Effect<Call, never, R> {
    return counting((count) =>
      Effect.map(Effect.context<R>(), (context) => {
        count(ServerMetrics.active, 1)
        return new Call(options as CommonOptions, context as Context.Context<never>, protocol, path, command)
      })
    )
  }

  /** Notes how it has gone. The first cause stays, since later ones follow from it. */
  note(outcome: Exclude<RequestRecord["outcome"], "ok">, message?: string): void {
    if (this.outcome === "ok") [this.outcome, this.message] = [outcome, message]
  }

  get hasFailed(): boolean {
    return this.outcome === "failed"
  }

  /** Reports an error to the operator, and gives the message that a client may see. */
  readonly report = (error: Failure): Effect.Effect<string> =>
    Effect.suspend(() => {
      const { onError = ({ message }) => Effect.logError(message) } = this.options
      this.note("failed", error.message)
      return Effect.as(onError(error), publicMessages[error._tag] ?? "the server has failed; its log says why")
    })

  /** Runs a hook of the options. If that throws or fails, it is reported, and this gives the message for the client. */
  runHook<A>(name: string, hook: () => Effect.Effect<A>): Effect.Effect<A | string> {
    return catchCause(Effect.provide(Effect.suspend(hook), this.context), (cause) =>
      this.report({ _tag: "HookFailed", message: `${name} has failed: ${Cause.pretty(cause)}` })
    )
  }

  atEnd(cleanUp: Effect.Effect<void>): void {
    this.cleanUps!.push(cleanUp)
  }

  /** Frees what it holds, and records it. Only the first run does anything. */
  readonly end: Effect.Effect<void> = counting((count) => {
    const { cleanUps, protocol, user, outcome, status, message, bytesReceived, bytesSent, arrival } = this
    if (!cleanUps) return Effect.void
    this.cleanUps = undefined
    const millis = Math.round(performance.now() - arrival.at)
    count(ServerMetrics.active, -1)
    count(ServerMetrics.requests, 1)
    count(ServerMetrics.refusals, Number(outcome === "refused"))
    count(ServerMetrics.failures, Number(outcome === "failed"))
    count(ServerMetrics.millis, millis)
    count(ServerMetrics.bytesReceived, bytesReceived)
    count(ServerMetrics.bytesSent, bytesSent)
    const [path, command] = [this.path.slice(0, 500), this.command.slice(0, 40)]
    const record = { time: arrival.time, protocol, path, command, user, outcome, status, message }
    const { onRequest } = this.options
    const log = onRequest && this.runHook("onRequest", () => onRequest({ ...record, millis, bytesReceived, bytesSent }))
    return Effect.uninterruptible(Effect.all([...cleanUps, log ?? Effect.void], { discard: true }))
  })
}
