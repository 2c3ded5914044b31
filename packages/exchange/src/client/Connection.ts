/** Calls the commands of one server. */
import { genWith, sleep } from "#effect"
import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import { Input } from "../bytes/Input.js"
import { type Binary, printable, toBinary, utf8Of } from "../bytes/text.js"
import { readFrom } from "../bytes/webStreams.js"
import { RemoteFailure } from "../ExchangeError.js"
import { type Arguments, errorType, formatForm, replyType } from "../wire/protocol.js"
import { type Address, redirected } from "./Address.js"

type Given = Readonly<Record<string, Binary>>

const maxRedirects = 5
const maxAnswerSize = 2 ** 24
const maxHeaderSize = 1000

const wordsOf = (cause: unknown): string => {
  const inner = cause instanceof Error && cause.cause instanceof Error ? cause.cause : cause
  const { message, code } = inner as NodeJS.ErrnoException
  return printable(utf8Of(message || (code ?? "no reason is known")))
}

export class Connection {
  capabilities: Arguments = new Map()

  /** `patience` is how long the server may be silent, in milliseconds. */
  constructor(
    private address: Address,
    private readonly patience: number
  ) {}

  get url(): string {
    return this.address.url.href
  }

  fail(reason: RemoteFailure["reason"], detail: string): RemoteFailure {
    return new RemoteFailure({ url: this.url, reason, detail })
  }

  /** The body of the reply. The scope ends the request. */
  open(command: string, given: Given = {}): Effect.Effect<Input<RemoteFailure>, RemoteFailure, Scope.Scope> {
    return genWith(this, function* () {
      const response = yield* this.follow(command, formatForm(given))
      const source = yield* readFrom(response.body, (cause) =>
        this.fail("Unreachable", `the connection broke (${wordsOf(cause)})`)
      )
      const body = new Input<RemoteFailure>(this.patiently(source))
      const { status, statusText, headers } = response
      const type = headers.get("content-type") ?? ""
      if (status === 200 && type.startsWith(replyType)) return body
      if (status === 401 || status === 403) {
        const advice =
          status === 403
            ? ""
            : this.address.authorization
              ? "; check the user and password"
              : "; give a user and password"
        return yield* this.fail("Denied", `it answers ${status} ${printable(statusText)}${advice}`)
      }
      if (type.startsWith(errorType)) {
        const words = yield* Effect.orElseSucceed(Effect.map(body.upTo(500), toBinary), () => "")
        return yield* this.fail("Failed", `it says "${printable(words)}"`)
      }
      return yield* status === 200 || status === 404
        ? this.fail(
            "NotARepository",
            `there is no Mercurial repository there (it answers ${status}, ${printable(type) || "with no type"})`
          )
        : this.fail("Failed", `it answers ${status} ${printable(statusText)}`)
    })
  }

  ask(command: string, given?: Given): Effect.Effect<Binary, RemoteFailure> {
    const tooLong = () => this.fail("Failed", `its answer to ${command} has over ${maxAnswerSize} bytes`)
    return this.open(command, given).pipe(
      Effect.flatMap((body) => body.rest(maxAnswerSize)),
      Effect.flatMap((bytes) => (bytes ? Effect.succeed(toBinary(bytes)) : Effect.fail(tooLong()))),
      Effect.catchTag("BadBundle", ({ detail }) => Effect.fail(this.fail("Failed", detail))),
      Effect.scoped
    )
  }

  /** Redirects are followed here and not by `fetch`, so that we decide where the credentials go. */
  private follow(command: string, form: string): Effect.Effect<Response, RemoteFailure, Scope.Scope> {
    return genWith(this, function* () {
      for (let redirects = 0; ; redirects++) {
        const response = yield* this.send(command, form)
        const location = response.headers.get("location")
        if (![301, 302, 303, 307, 308].includes(response.status) || location === null) return response
        const next = redirects < maxRedirects ? redirected(this.address, location) : undefined
        if (!next) return yield* this.fail("Failed", "it redirects too often, or to a place that is less safe")
        this.address = next
      }
    })
  }

  private send(command: string, form: string): Effect.Effect<Response, RemoteFailure, Scope.Scope> {
    const { url, authorization } = this.address
    // Some hosts tell Mercurial from a browser by the start of its name.
    const headers = new Headers({ accept: replyType, "user-agent": "mercurial/proto-1.0 (revlog)" })
    if (authorization) headers.set("authorization", authorization)
    const isPosted = form !== "" && this.capabilities.has("httppostargs")
    const headerSize = Math.min(parseInt(this.capabilities.get("httpheader") ?? "") - 24, maxHeaderSize)
    let query = `?cmd=${command}`
    if (isPosted) {
      headers.set("content-type", replyType)
      headers.set("x-hgargs-post", `${form.length}`)
    } else if (headerSize >= 100) {
      for (let at = 0; at * headerSize < form.length; at++)
        headers.set(`x-hgarg-${at + 1}`, form.slice(at * headerSize, (at + 1) * headerSize))
    } else if (form !== "") query += `&${form}`
    const controller = Effect.acquireRelease(
      Effect.sync(() => new AbortController()),
      (it) => Effect.sync(() => it.abort())
    )
    return Effect.flatMap(controller, ({ signal }) =>
      this.patiently(
        Effect.tryPromise({
          try: () =>
            fetch(url.href + query, {
              headers,
              signal,
              redirect: "manual",
              ...(isPosted && { method: "POST", body: form })
            }),
          catch: (cause) => this.fail("Unreachable", `it cannot be reached (${wordsOf(cause)})`)
        })
      )
    )
  }

  private patiently<A>(work: Effect.Effect<A, RemoteFailure>): Effect.Effect<A, RemoteFailure> {
    const giveUp = () => Effect.fail(this.fail("Unreachable", `it has been silent for ${this.patience / 1000} seconds`))
    return Number.isFinite(this.patience) ? Effect.raceFirst(work, Effect.flatMap(sleep(this.patience), giveUp)) : work
  }
}
