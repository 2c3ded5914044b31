/** A configuration service. Each tenant has a repository, production is its `default` branch, and a draft is another. */
import { ByteStore, type ErrorCategory } from "@revlog/core/v4"
import { Documents } from "@revlog/documents/v4"
import { Repository } from "@revlog/mercurial/v4"
import * as Effect from "effect/Effect"
import * as HttpRouter from "effect/http/HttpRouter"
import * as HttpServerRequest from "effect/http/HttpServerRequest"
import * as HttpServerResponse from "effect/http/HttpServerResponse"
import * as Option from "effect/Option"
import * as Schema from "effect/Schema"
import * as Stream from "effect/Stream"

const Service = Schema.Struct({
  image: Schema.NonEmptyString,
  replicas: Schema.Struct({ least: Schema.Int, most: Schema.Int }).check(
    Schema.makeFilter(({ least, most }) => least <= most || "least must not be above most")
  ),
  env: Schema.Record(Schema.String, Schema.String)
})

const Name = Schema.String.check(Schema.isPattern(/^[a-z0-9-]{1,63}$/))

const Params = Schema.Struct({
  tenant: Name,
  id: Schema.optional(Schema.String),
  draft: Schema.optional(Name),
  after: Schema.optional(Schema.String),
  basedOn: Schema.optional(Schema.String),
  limit: Schema.optional(Schema.FiniteFromString.check(Schema.isBetween({ minimum: 1, maximum: 500 })))
})

const parseRequest = Effect.gen(function* () {
  const { headers } = yield* HttpServerRequest.HttpServerRequest
  const { tenant, draft, id = "", limit = 50, ...query } = yield* HttpRouter.schemaParams(Params)
  const place = { store: yield* ByteStore, prefix: `tenants/${tenant}`, name: tenant }
  const branch = draft ? `drafts/${draft}` : "default"
  const ifVersion = headers["if-none-match"] === "*" ? null : headers["if-match"]?.replaceAll('"', "")
  // A proxy in front has authenticated the user.
  return { ...query, headers, place, id, limit, branch, ifVersion, user: headers["x-user"] ?? "" }
})

const openTenant = Effect.gen(function* () {
  const request = yield* parseRequest
  const repository = yield* Repository.open(request.place)
  return { ...request, repository, services: Documents.collection(repository, "services", Service) }
})

const statuses: Record<ErrorCategory, number> = {
  NotFound: 404,
  Conflict: 409,
  Invalid: 400,
  Damage: 500,
  Storage: 503,
  Unknown: 504
}

interface Failure {
  readonly _tag: string
  readonly message: string
  /** Only the errors of parsing a request have none. */
  readonly category?: ErrorCategory
}

const describe = ({ _tag, message, category = "Invalid" }: Failure) => {
  const status = _tag === "PreconditionFailed" ? 412 : statuses[category]
  // The server's own faults may name its storage, so their words go to the log alone.
  return { status, error: _tag, message: status < 500 ? message : undefined }
}

const answer = Effect.fnUntraced(function* (failure: Failure) {
  const { status, ...body } = describe(failure)
  if (status >= 500) yield* Effect.logError(failure.message)
  return HttpServerResponse.jsonUnsafe(body, { status })
})

type Needs = Effect.Services<typeof openTenant>

const route = (
  method: "GET" | "PUT" | "POST" | "DELETE",
  path: string,
  handle: () => Effect.fn.Return<HttpServerResponse.HttpServerResponse | void, Failure, Needs>
) =>
  HttpRouter.route(
    method,
    `/tenants/:tenant${path}`,
    Effect.gen(handle).pipe(
      Effect.map((response) => response ?? HttpServerResponse.empty()),
      Effect.catch(answer)
    )
  )

const withEtag = ({ value, version }: Documents.Document<unknown>) =>
  HttpServerResponse.jsonUnsafe(value, { headers: { etag: `"${version}"` } })

const itemOf = ({ error, ...item }: Documents.Listed<unknown> | Documents.Change<unknown>) => ({
  ...item,
  error: error?.reason
})

const listOf = <A, E>(items: Stream.Stream<A, E>) => Effect.map(Stream.runCollect(items), HttpServerResponse.jsonUnsafe)

export const routes = HttpRouter.addAll([
  route("PUT", "", function* () {
    yield* Repository.open((yield* parseRequest).place, { create: true })
  }),

  route("DELETE", "", function* () {
    yield* Repository.remove((yield* parseRequest).place)
  }),

  route("GET", "/services", function* () {
    const { services, branch, after, limit } = yield* openTenant
    return yield* listOf(Stream.map(services.list({ at: branch, after, limit }), itemOf))
  }),

  route("GET", "/services/:id", function* () {
    const { services, id, branch, headers } = yield* openTenant
    const found = yield* services.get(id, { at: branch })
    if (Option.isNone(found)) return HttpServerResponse.empty({ status: 404 })
    const etag = `"${found.value.version}"`
    const isCached = headers["if-none-match"]?.includes(etag)
    return isCached ? HttpServerResponse.empty({ status: 304, headers: { etag } }) : withEtag(found.value)
  }),

  route("PUT", "/services/:id", function* () {
    const { services, id, user, branch, ifVersion, basedOn } = yield* openTenant
    const value = yield* HttpServerRequest.schemaBodyJson(Service)
    return withEtag(yield* services.put(id, value, { user, branch, ifVersion, basedOn }))
  }),

  route("DELETE", "/services/:id", function* () {
    const { services, id, user, branch, ifVersion } = yield* openTenant
    yield* services.remove(id, { user, branch, ifVersion })
  }),

  route("GET", "/services/:id/history", function* () {
    const { services, id, branch, after, limit } = yield* openTenant
    return yield* listOf(Stream.map(services.history(id, { at: branch, after, limit }), itemOf))
  }),

  route("DELETE", "/services/:id/history", function* () {
    const { services, id, user } = yield* openTenant
    yield* services.erase(id, { user })
  }),

  route("GET", "/drafts/:draft", function* () {
    const { repository, services, branch } = yield* openTenant
    const production = Option.getOrElse(yield* repository.head("default"), () => -1)
    const base = Option.getOrUndefined(yield* repository.mergeBase(production, branch))
    return yield* listOf(
      Stream.mapEffect(repository.diff(base?.node ?? -1, branch), ({ path, status, hunks }) =>
        Effect.map(hunks, (hunks) => ({ id: services.idOf(path), status, hunks }))
      )
    )
  }),

  route("POST", "/drafts/:draft/publish", function* () {
    const { repository, services, branch, user } = yield* openTenant
    const { node, merged } = yield* repository.merge({ from: branch, user, resolve: Documents.resolve([services]) })
    return HttpServerResponse.jsonUnsafe({ changeset: node, merged: merged.map(services.idOf) })
  }),

  route("GET", "/feed", function* () {
    const { services, headers, after } = yield* openTenant
    const events = Stream.map(
      services.watch({ start: headers["last-event-id"] ?? after }),
      (change) => `id: ${change.cursor}\ndata: ${JSON.stringify(itemOf(change))}\n\n`
    )
    return HttpServerResponse.stream(Stream.encodeText(events), { contentType: "text/event-stream" })
  })
])
