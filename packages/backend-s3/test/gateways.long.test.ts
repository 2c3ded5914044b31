// Servers and gateways that lie, dawdle, or cannot be relied on.
import { runCollect } from "#effect"
import { DeleteObjectCommand, HeadObjectCommand, PutObjectCommand } from "@aws-sdk/client-s3"
import { expect, it } from "@effect/vitest"
import { Edit } from "@revlog/core"
import * as Effect from "effect/Effect"
import { randomBytes } from "node:crypto"
import { setTimeout as sleep } from "node:timers/promises"
import { describeNeeding } from "../../../test/support/needs.js"
import { type ProxiedRequest, refusal, type Reply, s3Client, type S3Proxy } from "../../../test/support/s3.js"
import { utf8 } from "../../../test/support/text.js"
import { isRootWrite, long, onRootWrites, setUp, storeOf, useEnvironment } from "./harness.js"

type Forward = () => Promise<Reply>
type Harness = Effect.Success<ReturnType<typeof setUp>>

const append = (text: string) => [Edit.append("a.i", utf8(text))]
const through = (proxy: S3Proxy, gateway: (request: ProxiedRequest, forward: Forward) => Promise<Reply>) => {
  proxy.fault = (request) => ({ gateway: (forward) => gateway(request, forward) })
}
const begin = ({ store }: Harness) => Effect.flatMap(store.open("a.i"), (empty) => store.commit(empty, append("first")))

const answers = [
  [400, "InvalidRequest"],
  [403, "AccessDenied"],
  [404, "NoSuchKey"],
  [499, "ClientClosedRequest"],
  [501, "NotImplemented"],
  [507, "InsufficientStorage"],
  [520, "Unknown"]
] as const

describeNeeding(["s3"], "no answer to a write proves that it failed", () => {
  for (const [status, code] of answers) {
    it.live(`not ${status}, whether the write lands before it or just after`, () =>
      Effect.gen(function* () {
        const harness = yield* setUp()
        const { store, proxy, commit, current } = harness
        let snapshot = yield* begin(harness)
        proxy.fault = onRootWrites(1, () => ({ status, code, landed: true }))
        snapshot = yield* store.commit(snapshot, append(long("a")))

        let held: Forward | undefined
        through(proxy, async (request, forward) => {
          if (!isRootWrite(request)) return forward()
          if (!held) return ((held = forward), refusal(status, code))
          await held()
          await Effect.runPromise(commit(...append("rival")))
          return forward()
        })
        yield* store.commit(snapshot, append(long("b")))
        expect(yield* current()).toBe(`first${long("a")}${long("b")}rival`)
      })
    )
  }

  for (const [status, code] of [answers[0], answers[1], [503, "SlowDown"] as const]) {
    it.live(`one that is only ever answered ${status} is of unknown outcome, and can still land whole`, () =>
      Effect.gen(function* () {
        const harness = yield* setUp()
        const base = yield* begin(harness)
        let held: Forward | undefined
        through(harness.proxy, async (request, forward) =>
          isRootWrite(request) ? ((held = forward), refusal(status, code)) : forward()
        )
        expect(yield* Effect.flip(harness.store.commit(base, append(long("x"))))).toMatchObject({
          _tag: "OutcomeUnknown",
          message: expect.stringContaining(code)
        })
        yield* Effect.promise(held!)
        expect(yield* harness.current()).toBe(`first${long("x")}`)
      })
    )
  }

  it.live("nor does a root from before it, as a cache may serve", () =>
    Effect.gen(function* () {
      const harness = yield* setUp()
      const { store, proxy, current } = harness
      const first = yield* begin(harness)
      let [old, staleReads] = [undefined as Reply | undefined, 0]
      through(proxy, async (request, forward) => {
        if (request.method === "GET" && request.key === "a.i")
          return old && staleReads-- > 0 ? old : (old = await forward())
        const reply = await forward()
        return isRootWrite(request) && staleReads > 0 ? refusal(412, "PreconditionFailed") : reply
      })
      yield* store.open("a.i")
      const second = yield* store.commit(first, append("second"))
      staleReads = 2
      yield* store.commit(second, append(long("x")))
      expect(yield* current()).toBe(`firstsecond${long("x")}`)
    })
  )
})

/** Checks the condition, and writes a moment later. */
const racy = ({ bucket: Bucket }: Harness, header: string) => {
  const direct = s3Client()
  return async ({ method, key: Key, headers }: ProxiedRequest, forward: Forward): Promise<Reply> => {
    if (method !== "PUT" || !headers[header]) return forward()
    const etag = await direct.send(new HeadObjectCommand({ Bucket, Key })).then(
      ({ ETag }) => ETag!.replaceAll('"', ""),
      () => "*"
    )
    if (etag !== String(headers[header]).replaceAll('"', "")) return refusal(412, "PreconditionFailed")
    await sleep(300)
    const { ETag } = await direct.send(new PutObjectCommand({ Bucket, Key, Body: randomBytes(8) }))
    return { status: 200, headers: { etag: ETag }, body: Buffer.alloc(0) }
  }
}

const withEtag =
  (change: (etag: string, request: ProxiedRequest) => string | undefined) =>
  () =>
  async (request: ProxiedRequest, forward: Forward) => {
    const {
      headers: { etag, ...headers },
      ...reply
    } = await forward()
    const changed = etag && change(String(etag), request)
    return { ...reply, headers: { ...headers, ...(changed && { etag: changed }) } }
  }

const caching = () => {
  const kept = new Map<string, Reply>()
  return async ({ method, key }: ProxiedRequest, forward: Forward) => {
    const reply = (method === "GET" && kept.get(key)) || (await forward())
    if (method === "GET" && reply.status < 300) kept.set(key, reply)
    return reply
  }
}

/** Every other GET fails, which must not be taken for a reason to look with a HEAD. */
const cachingAndFailing = () => {
  const cache = caching()
  let gets = 0
  return async (request: ProxiedRequest, forward: Forward) =>
    request.method === "GET" && gets++ % 2 === 0 ? refusal(503, "SlowDown") : cache(request, forward)
}

const unsupportedServer: Array<
  [string, (harness: Harness) => (request: ProxiedRequest, forward: Forward) => Promise<Reply>, string]
> = [
  ["checks If-Match before it writes", (harness) => racy(harness, "if-match"), "(If-Match), at least when they race"],
  ["checks If-None-Match before it writes", (harness) => racy(harness, "if-none-match"), "(If-None-Match)"],
  ["drops ETags", withEtag(() => undefined), "gives no ETag"],
  ["changes ETags", withEtag((etag) => etag.replace(/^"/, '"gzip-')), "refuses writes whose condition"],
  ["caches what it reads", caching, "as a cache does"],
  ["caches what it reads, and often fails to read", cachingAndFailing, "as a cache does"]
]

describeNeeding(["s3"], "a server or gateway", () => {
  for (const [name, gateway, words] of unsupportedServer) {
    it.live(`that ${name} is refused before anything is stored`, () =>
      Effect.gen(function* () {
        const harness = yield* setUp({ concurrency: 1 })
        through(harness.proxy, gateway(harness))
        expect(yield* Effect.flip(begin(harness))).toMatchObject({
          reason: "Unsupported",
          message: expect.stringContaining(words)
        })
        expect(yield* harness.objects).toEqual([".revlog~store/probe"])
      })
    )
  }

  it.live("that drops ETags can still be read, and one that drops them only from writes can be written", () =>
    Effect.gen(function* () {
      const harness = yield* setUp()
      const { store, proxy, commit, current } = harness
      through(proxy, withEtag((etag, { method }) => (method === "PUT" ? undefined : etag))())
      const base = yield* store.commit(yield* begin(harness), append(" second"))
      yield* commit(...append(" rival"))
      expect((yield* Effect.flip(store.commit(base, append(" late"))))._tag).toBe("Conflict")

      through(proxy, withEtag(() => undefined)())
      const before = yield* store.open("a.i")
      expect(yield* Effect.flip(store.commit(before, append(" blind")))).toMatchObject({ reason: "Unsupported" })
      yield* commit(...append("!"))
      expect((yield* store.open("a.i")).version).not.toBe(before.version)
      expect(yield* current()).toBe("first second rival!")
    })
  )

  it.live("takes no commit on top of segments that were deleted with their root", () =>
    Effect.gen(function* () {
      const harness = yield* setUp()
      const { bucket: Bucket, store, objects, current } = harness
      const base = yield* store.commit(yield* store.commit(yield* begin(harness), append(long("x"))), append("y"))
      for (const Key of yield* objects)
        yield* Effect.promise(() => s3Client().send(new DeleteObjectCommand({ Bucket, Key })))
      expect((yield* Effect.flip(store.commit(base, append("z"))))._tag).toBe("Conflict")
      expect(yield* current()).toBeUndefined()
    })
  )

  it.live("gets one checksum from a client with the SDK's defaults", () =>
    Effect.gen(function* () {
      const defaults = {
        requestChecksumCalculation: "WHEN_SUPPORTED",
        responseChecksumValidation: "WHEN_SUPPORTED"
      } as const
      const harness = yield* setUp({ clientFor: (endpoint) => s3Client(endpoint, defaults) })
      yield* harness.store.commit(yield* begin(harness), append("x".repeat(3_000_000)))
      const names = harness.proxy.requests.flatMap(({ headers }) => Object.keys(headers))
      expect(new Set(names.filter((name) => /md5|checksum|trailer/.test(name)))).toEqual(new Set(["content-md5"]))
      expect(yield* harness.current()).toHaveLength(3_000_005)
    })
  )

  it.live("is asked again after a 400 that will pass", () =>
    Effect.gen(function* () {
      const harness = yield* setUp()
      const codes = ["ThrottlingException", "KMS.ThrottlingException", "RequestTimeout", "BadDigest"]
      harness.proxy.fault = ({ key }) =>
        key === "a.i" && codes.length > 0 ? { status: 400, code: codes.pop()! } : undefined
      yield* begin(harness)
      expect([codes, yield* harness.current()]).toEqual([[], "first"])
    })
  )

  it.live("that has archived a segment is not blamed on a policy", () =>
    Effect.gen(function* () {
      const { store, proxy, commit, segments } = yield* setUp()
      yield* commit(...append(long("x")))
      proxy.fault = ({ key }) => (key === "a.i" ? undefined : { status: 403, code: "InvalidObjectState" })
      const { message } = yield* Effect.flip((yield* store.open("a.i")).read("a.i", { start: 0, end: 9 }))
      expect(message).toContain(`${(yield* segments)[0]} is archived`)
    })
  )

  it.live("that denies what is missing is asked for a listing", () =>
    Effect.gen(function* () {
      const harness = yield* setUp()
      through(harness.proxy, async ({ key }, forward) => {
        const reply = await forward()
        return reply.status === 404 || key === "denied.i" ? refusal(403, "AccessDenied") : reply
      })
      yield* harness.rival.commit(yield* harness.rival.open("denied.i"), [Edit.append("denied.i", utf8("x"))])
      yield* begin(harness)
      expect(yield* Effect.flip(harness.store.open("denied.i"))).toMatchObject({ reason: "PermissionDenied" })
    })
  )

  it.live("of another region is followed once, or named to the owner of the client", () =>
    Effect.gen(function* () {
      const harness = yield* setUp({ clientFor: (endpoint) => s3Client(endpoint, { region: "ap-south-2" }) })
      let redirects = 0
      through(harness.proxy, async ({ headers }, forward) =>
        headers.authorization!.includes("/us-east-1/")
          ? forward()
          : (redirects++, refusal(301, "PermanentRedirect", { "x-amz-bucket-region": "us-east-1" }))
      )
      expect((yield* Effect.flip(begin(harness))).message).toContain(": us-east-1.")
      redirects = 0
      useEnvironment({ AWS_ENDPOINT_URL: harness.proxy.endpoint, AWS_REGION: "ap-south-2" })
      yield* begin({ ...harness, store: yield* storeOf({ bucket: harness.bucket }) })
      expect(redirects).toBe(1)
    })
  )
})

describeNeeding(["s3"], "slow is not dead", () => {
  const timeout = "600 millis"

  it.live("for a listing or an object that trickles in", () =>
    Effect.gen(function* () {
      const { store, proxy, commit } = yield* setUp({ timeout })
      yield* commit(...append("text"))
      async function* trickle(body: Buffer, step = Math.ceil(body.length / 20)) {
        for (let at = 0; at < body.length; at += step) yield await sleep(60, body.subarray(at, at + step))
      }
      through(proxy, async (_, forward) =>
        forward().then((reply) => ({ ...reply, body: trickle(reply.body as Buffer) }))
      )
      const [listed] = yield* Effect.all([runCollect(store.list("")), store.open("a.i")], { concurrency: 2 })
      expect([listed.length, proxy.requests.length]).toEqual([1, 2])
    })
  )

  it.live("for uploads that share a line", () =>
    Effect.gen(function* () {
      const harness = yield* setUp({ timeout })
      const { store, proxy } = harness
      yield* begin(harness)
      // All get their turn only at the end, and the small ones wait behind the large.
      through(proxy, async ({ method }, forward) => (method === "PUT" && (await sleep(2500)), forward()))
      const add = (size: number, i: number) =>
        Effect.flatMap(store.open(`${i}.i`), (empty) =>
          store.commit(empty, [Edit.append(`${i}.i`, new Uint8Array(size))])
        )
      proxy.reset()
      yield* Effect.forEach([20_000, 20_000, 20_000, 20_000, 10], add, { concurrency: 5 })
      expect(proxy.requests.filter(({ abandoned }) => abandoned)).toEqual([])
    })
  )

  it.live("for credentials that take their time", () =>
    Effect.gen(function* () {
      const credentials = async () => sleep(1500, await s3Client().config.credentials())
      const harness = yield* setUp({ timeout, clientFor: (endpoint) => s3Client(endpoint, { credentials }) })
      expect((yield* harness.store.open("a.i")).version).toBe("none")
    })
  )

  it.live("but a request that is never answered is sent only twice", () =>
    Effect.gen(function* () {
      const { store, proxy } = yield* setUp({ timeout })
      proxy.fault = () => "hang"
      expect(yield* Effect.flip(store.open("a.i"))).toMatchObject({ reason: "Unreachable" })
      expect(proxy.requests).toHaveLength(2)
    })
  )
})
