import * as NodeHttpServer from "@effect/platform-node/NodeHttpServer"
import { MemoryStore } from "@revlog/backend-memory/v4"
import { S3Store } from "@revlog/backend-s3/v4"
import { ByteStore } from "@revlog/core/v4"
import * as Effect from "effect/Effect"
import * as HttpRouter from "effect/http/HttpRouter"
import * as HttpServer from "effect/http/HttpServer"
import * as Layer from "effect/Layer"
import * as ManagedRuntime from "effect/ManagedRuntime"
import * as Stream from "effect/Stream"
import { createServer } from "node:http"
import { describe, expect, it, onTestFinished } from "vitest"
import { describeNeeding } from "../../test/support/needs.js"
import { freshBucket, s3Client } from "../../test/support/s3.js"
import { routes } from "./routes.js"

const web = { image: "web:1", replicas: { least: 1, most: 4 }, env: {} }

const suite = (store: Layer.Layer<ByteStore, unknown>) => {
  /** A server with the tenant `acme`, which has the service `web`. */
  const start = async () => {
    const runtime = ManagedRuntime.make(
      HttpRouter.serve(routes, { disableLogger: true, disableListenLog: true }).pipe(
        Layer.provideMerge([NodeHttpServer.layer(createServer, { host: "127.0.0.1", port: 0 }), store])
      )
    )
    onTestFinished(() => runtime.dispose())
    const { address } = await runtime.runPromise(HttpServer.HttpServer)
    const call = (method: string, path: string, body?: unknown, headers?: Record<string, string>) =>
      fetch(`http://127.0.0.1:${address.port}/tenants/acme${path}`, {
        method,
        body: JSON.stringify(body),
        headers: { "x-user": "editor", ...headers }
      })
    const get = async (path: string) => (await call("GET", path)).json()
    await call("PUT", "")
    const etag = (await call("PUT", "/services/web", web)).headers.get("etag")!
    const keys = () => runtime.runPromise(Effect.flatMap(ByteStore, (store) => Stream.runCollect(store.list(""))))
    return { call, get, etag, keys }
  }

  it("has ETags, by which only one of two writers wins", async () => {
    const { call, etag } = await start()
    expect((await call("GET", "/services/web", undefined, { "if-none-match": etag })).status).toBe(304)
    const put = (image: string) => call("PUT", "/services/web", { ...web, image }, { "if-match": etag })
    expect((await Promise.all(["a", "b"].map(put))).map(({ status }) => status).sort()).toEqual([200, 412])
    expect((await call("PUT", "/services/web", web, { "if-none-match": "*" })).status).toBe(412)
  })

  it("answers a bad request with its category's status", async () => {
    const { call } = await start()
    const statuses = [
      call("PUT", "/services/web", { ...web, replicas: { least: 2, most: 1 } }),
      call("PUT", "/services/new", web, { "x-user": "" }),
      call("GET", "/services?limit=1.5"),
      call("GET", "%2F..%2Fother/services"),
      call("GET", "-other/services"),
      call("GET", "/services/none"),
      call("POST", "/drafts/none/publish"),
      call("PUT", "/services/web?basedOn=0123", web)
    ].map(async (response) => (await response).status)
    expect(await Promise.all(statuses)).toEqual([400, 400, 400, 400, 404, 404, 404, 404])
  })

  it("shows a draft, and merges it into production field by field", async () => {
    const { call, get } = await start()
    await call("PUT", "/services/web?draft=next", { ...web, env: { A: "1" } })
    await call("PUT", "/services/web?draft=rival", { ...web, image: "web:3" })
    await call("PUT", "/services/web", { ...web, image: "web:2", env: { B: "2" } })
    expect(await get("/drafts/next")).toMatchObject([{ id: "web", status: "modified", hunks: [{}] }])
    expect(await (await call("POST", "/drafts/next/publish")).json()).toMatchObject({ merged: ["web"] })
    expect(await get("/services/web")).toEqual({ ...web, image: "web:2", env: { A: "1", B: "2" } })
    const refused = await call("POST", "/drafts/rival/publish")
    expect([refused.status, (await refused.json()).message]).toEqual([409, expect.stringContaining('"image"')])
  })

  it("pages a list and a history", async () => {
    const { call, get } = await start()
    for (const id of ["a/b", "db"]) await call("PUT", `/services/${encodeURIComponent(id)}`, web)
    expect(await get("/services?limit=1")).toMatchObject([{ id: "a/b", value: web }])
    expect(await get("/services?after=a/b")).toMatchObject([{ id: "db" }, { id: "web" }])
    await call("DELETE", "/services/web")
    const [removal] = await get("/services/web/history?limit=1")
    expect(await get(`/services/web/history?after=${removal.changeset.node}`)).toMatchObject([{ value: web }])
  })

  it("resumes a feed after the last event", async () => {
    const { call } = await start()
    const firstEvent = async (cursor: string) => {
      const { body } = await call("GET", "/feed", undefined, { "last-event-id": cursor })
      for await (const text of body!.pipeThrough(new TextDecoderStream())) return /^id: (.*)\ndata: (.*)/.exec(text)!
    }
    const [, cursor] = (await firstEvent("0"))!
    const next = firstEvent(cursor!)
    await call("PUT", "/services/db", web)
    expect(JSON.parse((await next)![2]!)).toMatchObject({ id: "db", value: web, changeset: { user: "editor" } })
  })

  it("erases a service, and a tenant", async () => {
    const { call, get, keys } = await start()
    await call("DELETE", "/services/web/history")
    expect(await get("/services/web/history")).toMatchObject([{}, { error: "Erased" }])
    await call("DELETE", "")
    expect([(await call("GET", "/services")).status, await keys()]).toEqual([404, []])
  })
}

describe("the configuration service in memory", () => suite(MemoryStore.layer))

describeNeeding(["s3"], "the configuration service in a bucket", () =>
  suite(Layer.unwrap(Effect.promise(async () => S3Store.layer({ bucket: await freshBucket(), client: s3Client() }))))
)
