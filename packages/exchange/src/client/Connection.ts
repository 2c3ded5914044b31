/** Calls the commands of one server. */
import { genWith, sleep } from "#effect"
import { type ByteString, byteStringOf, toByteString } from "@revlog/mercurial/internal"
import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import { Input } from "../bytes/Input.js"
import { printable } from "../bytes/text.js"
import { readFrom } from "../bytes/webStreams.js"
import { RemoteFailure } from "../ExchangeError.js"
import { type Arguments, errorType, formatForm, replyType } from "../wire/protocol.js"
import { type Address, redirected } from "./Address.js"
import { basic, type Challenge, digest, digestChallengeIn } from "./authorization.js"
import type { Transport, TransportResponse } from "./Transport.js"

type Given = Readonly<Record<string, ByteString>>

const maxRedirects = 5
const maxAnswerSize = 2 ** 24
const maxHeaderSize = 1000

/** In bytes a millisecond. A server is silent while a push is sent, so that gets time of its own. */
const slowestUpload = 50

const messageOf = (cause: unknown): string => {
  const inner = cause instanceof Error && cause.cause instanceof Error ? cause.cause : cause
  const { message, code } = inner as NodeJS.ErrnoException
  return printable(byteStringOf(message || (code ?? "no reason is known")))
}

export class Connection {
  capabilities: Arguments = new Map()
  private challenge: Challenge | undefined
  private answers = 0

  /** `timeoutMillis` is how long the server may be silent. */
  constructor(
    private address: Address,
    private readonly timeoutMillis: number,
    private readonly transport: Transport
  ) {}

  get url(): string {
    return this.address.url.href
  }

  fail(reason: RemoteFailure["reason"], detail: string): RemoteFailure {
    return new RemoteFailure({ url: this.url, reason, detail })
  }

  /** Sends a command, and gives the body of the reply. Closing the scope aborts the request. */
  open(
    command: string,
    given: Given = {},
    data?: Blob
  ): Effect.Effect<Input<RemoteFailure>, RemoteFailure, Scope.Scope> {
    return genWith(this, function* () {
      const response = yield* this.follow(command, formatForm(given), data)
      const source = yield* readFrom(response.body, (cause) =>
        this.fail("Unreachable", `the connection broke (${messageOf(cause)})`)
      )
      const body = new Input<RemoteFailure>(this.withTimeout(source))
      const { status, statusText, headers } = response
      const type = headers.get("content-type") ?? ""
      if (status === 200 && type.startsWith(replyType)) return body
      if (status === 401 || status === 403 || status === 407)
        return yield* this.fail("Denied", `it answers ${status} ${printable(statusText)}${this.adviceFor(response)}`)
      if (type.startsWith(errorType)) {
        const words = yield* Effect.orElseSucceed(Effect.map(body.upTo(500), toByteString), () => "")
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

  ask(command: string, given?: Given): Effect.Effect<ByteString, RemoteFailure> {
    const tooLong = () => this.fail("Failed", `its answer to ${command} has over ${maxAnswerSize} bytes`)
    return this.open(command, given).pipe(
      Effect.flatMap((body) => body.rest(maxAnswerSize)),
      Effect.flatMap((bytes) => (bytes ? Effect.succeed(toByteString(bytes)) : Effect.fail(tooLong()))),
      Effect.catchTag("BadBundle", ({ detail }) => Effect.fail(this.fail("Failed", detail))),
      Effect.scoped
    )
  }

  private adviceFor({ status, headers }: TransportResponse): string {
    if (status === 407) return "; put the proxy's user and password in its URL"
    if (status !== 401) return ""
    const asked = headers.get("www-authenticate") ?? "Basic"
    if (!/\bbasic\b/i.test(asked) && !digestChallengeIn(asked))
      return `; it asks for "${printable(asked.slice(0, 60))}", and only Basic, and Digest with MD5 or SHA-256, are supported`
    return this.address.credentials ? "; check the user and password" : "; give a user and password"
  }

  /** Follows redirects, and answers a challenge once at each place. */
  private follow(
    command: string,
    form: string,
    data?: Blob
  ): Effect.Effect<TransportResponse, RemoteFailure, Scope.Scope> {
    return genWith(this, function* () {
      for (let redirects = 0; ; redirects++) {
        let response = yield* this.send(command, form, data)
        const challenge = response.status === 401 && digestChallengeIn(response.headers.get("www-authenticate") ?? "")
        if (challenge && this.address.credentials) {
          ;[this.challenge, this.answers] = [challenge, 0]
          response = yield* this.send(command, form, data)
        }
        const location = response.headers.get("location")
        if (![301, 302, 303, 307, 308].includes(response.status) || location === null) return response
        const next = redirects < maxRedirects ? redirected(this.address, location) : undefined
        if (!next) return yield* this.fail("Failed", "it redirects too often, or to a place that is less safe")
        this.address = next
      }
    })
  }

  private send(
    command: string,
    form: string,
    data?: Blob
  ): Effect.Effect<TransportResponse, RemoteFailure, Scope.Scope> {
    const { url, credentials } = this.address
    // Some hosts tell Mercurial from a browser by the start of its name.
    const headers = new Map(Object.entries({ accept: replyType, "user-agent": "mercurial/proto-1.0 (revlog)" }))
    const isPosted = form !== "" && !data && this.capabilities.has("httppostargs")
    const headerSize = Math.min(parseInt(this.capabilities.get("httpheader") ?? "") - 24, maxHeaderSize)
    let query = `?cmd=${command}`
    const body = data ?? (isPosted ? form : undefined)
    if (body) headers.set("content-type", replyType)
    if (isPosted) headers.set("x-hgargs-post", `${form.length}`)
    else if (headerSize >= 100) {
      for (let at = 0; at * headerSize < form.length; at++)
        headers.set(`x-hgarg-${at + 1}`, form.slice(at * headerSize, (at + 1) * headerSize))
    } else if (form !== "") query += `&${form}`
    const method = body ? "POST" : "GET"
    if (credentials)
      headers.set(
        "authorization",
        this.challenge
          ? digest(credentials, this.challenge, ++this.answers, method, url.pathname + query)
          : basic(credentials)
      )
    const controller = Effect.acquireRelease(
      Effect.sync(() => new AbortController()),
      (it) => Effect.sync(() => it.abort())
    )
    return Effect.flatMap(controller, ({ signal }) =>
      this.withTimeout(
        Effect.tryPromise({
          try: () =>
            this.transport(url.href + query, {
              method,
              headers: Object.fromEntries(headers),
              signal,
              redirect: "manual",
              ...(body && { body })
            }),
          catch: (cause) => this.fail("Unreachable", `it cannot be reached (${messageOf(cause)})`)
        }),
        (data?.size ?? 0) / slowestUpload
      )
    )
  }

  private withTimeout<A>(work: Effect.Effect<A, RemoteFailure>, extraMillis = 0): Effect.Effect<A, RemoteFailure> {
    const giveUp = () =>
      Effect.fail(this.fail("Unreachable", `it has been silent for ${this.timeoutMillis / 1000} seconds`))
    return Number.isFinite(this.timeoutMillis)
      ? Effect.raceFirst(work, Effect.flatMap(sleep(this.timeoutMillis + extraMillis), giveUp))
      : work
  }
}
