/** A model of an S3 server, and a gateway before it that lies about what became of each request. */
import * as Effect from "effect/Effect"
import type { RequestFailure } from "../../packages/backend-s3/src/http/RequestFailure.js"
import type { Requests } from "../../packages/backend-s3/src/http/Requests.js"
import type { World } from "./World.js"

interface Stored {
  readonly bytes: Uint8Array
  readonly etag: string
  readonly contentType: string | undefined
}

const answer = (status: number | undefined, code: string): RequestFailure => ({
  status,
  code,
  host: undefined,
  resent: false
})

/** Its objects are all old, so that gc spares none for its age. `matchesAbsence` makes it like MinIO. */
export const makeServer = (
  matchesAbsence: boolean,
  onWrite: (name: string, isDeleted: boolean) => void
): Requests & { objects: () => Map<string, Uint8Array> } => {
  const objects = new Map<string, Stored>()
  let writes = 0
  const infoOf = ({ bytes, etag }: Stored) => ({ etag, size: bytes.length, modified: 0 })
  const find = (name: string) =>
    Effect.suspend(() =>
      objects.has(name) ? Effect.succeed(objects.get(name)!) : Effect.fail(answer(404, "NoSuchKey"))
    )
  return {
    objects: () => new Map(Array.from(objects, ([name, { bytes }]) => [name, bytes])),
    head: (name) => Effect.map(find(name), infoOf),
    get: (name, { start, end }) =>
      Effect.map(find(name), (it) => ({ ...it, ...infoOf(it), bytes: it.bytes.slice(start, end) })),
    put: (name, bytes, { IfMatch, IfNoneMatch, ContentType }) =>
      Effect.suspend(() => {
        const old = objects.get(name)
        const fails = old
          ? IfNoneMatch || (IfMatch && IfMatch.replaceAll('"', "") !== old.etag)
          : IfMatch && !matchesAbsence
        if (fails) return Effect.fail(answer(412, "PreconditionFailed"))
        objects.set(name, { bytes, etag: `etag${++writes}`, contentType: ContentType })
        onWrite(name, false)
        return Effect.succeed(`etag${writes}`)
      }),
    delete: (name) => Effect.sync(() => onWrite(name, objects.delete(name))),
    list: (start) =>
      Effect.sync(() => ({
        objects: [...objects].filter(([name]) => name.startsWith(start)).map(([name, it]) => ({ name, ...infoOf(it) })),
        next: undefined
      }))
  }
}

const passing = [
  answer(undefined, "ECONNRESET"),
  answer(undefined, "ETIMEDOUT"),
  answer(503, "SlowDown"),
  answer(524, "Timeout")
]
const ofWrites = [
  answer(412, "PreconditionFailed"),
  answer(404, "NoSuchKey"),
  answer(400, "InvalidRequest"),
  answer(403, "AccessDenied")
]

export class Gateway {
  /** The chance of a lie about the write of a root. Other requests, which matter less, get far fewer. */
  rate = 0
  /** The writes that it has answered, and has yet to pass on. */
  held = 0
  /** How many more requests fail, one after another. */
  private outage = 0

  constructor(
    private readonly world: World,
    private readonly server: Requests,
    private readonly onLie: (lie: string) => void
  ) {}

  readonly requests: Requests = {
    get: (name, range) => this.pass(`GET ${name}`, this.server.get(name, range), passing),
    head: (name) => this.pass(`HEAD ${name}`, this.server.head(name), passing),
    list: (start, options) => this.pass("LIST", this.server.list(start, options), passing),
    delete: (name) => this.pass(`DELETE ${name}`, this.server.delete(name), passing),
    // The store believes a denial that all of its writes get, so the probe gets none that is made up.
    put: (name, ...rest) =>
      this.pass(
        `PUT ${name}`,
        this.server.put(name, ...rest),
        name.includes("probe") ? passing : [...passing, ...ofWrites]
      )
  }

  calm() {
    this.rate = this.outage = 0
  }

  private pass<A>(what: string, request: Effect.Effect<A, RequestFailure>, lies: ReadonlyArray<RequestFailure>) {
    const { world } = this
    const { random } = world
    const travel = world.delay(1 / 4)
    const delivered = Effect.tap(Effect.andThen(travel, request), travel)
    return Effect.suspend((): Effect.Effect<A, RequestFailure> => {
      if (this.outage === 0 && !random.chance(/^PUT (\w+\.i|.*\/log)$/.test(what) ? this.rate : this.rate / 20))
        return delivered
      this.outage = this.outage > 0 ? this.outage - 1 : random.chance(0.03) ? random.below(25) : 0
      const [how, lie] = [
        random.pick(["dropped", "passed on", "passed on twice", "held back"] as const),
        random.pick(lies)
      ]
      this.onLie(
        `${what.replace(/-[0-9a-f]{16}$/, "")} is ${how}${how === "passed on twice" ? "" : `, and answered ${lie.status ?? lie.code}`}`
      )
      if (how === "passed on twice")
        return Effect.andThen(Effect.andThen(Effect.ignore(delivered), world.delay(random.pick([1, 40]))), delivered)
      if (how === "held back") {
        this.held++
        world.after(random.pick([1, 10, 100, 5000]) * random.below(4), () =>
          world.fork(
            Effect.ensuring(
              Effect.ignore(request),
              Effect.sync(() => this.held--)
            )
          )
        )
      }
      return Effect.andThen(how === "passed on" ? Effect.ignore(delivered) : travel, Effect.fail(lie))
    })
  }
}
