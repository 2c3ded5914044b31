import type { ListObjectsV2CommandInput, PutObjectCommandInput, S3Client } from "@aws-sdk/client-s3"
import { S3Store } from "@revlog/backend-s3"
import { ByteStore, type Edit, type Snapshot } from "@revlog/core"
import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import * as Layer from "effect/Layer"
import * as Option from "effect/Option"
import { onTestFinished, vi } from "vitest"
import { freshBucket, objectsIn, type ProxiedRequest, s3Client, s3Env, startProxy } from "../../../test/support/s3.js"

export const storeOf = (options: S3Store.Options) =>
  Effect.map(Layer.build(S3Store.layer(options)), Context.get(ByteStore))

/** A fresh bucket with two stores on it: `store` goes through `proxy`, and `rival` straight to the server. */
export const setUp = Effect.fnUntraced(function* (
  options?: Partial<S3Store.Options> & { readonly clientFor?: (endpoint: string) => S3Client }
) {
  const bucket = yield* Effect.promise(freshBucket)
  const proxy = yield* Effect.acquireRelease(
    Effect.promise(() => startProxy()),
    (proxy) => Effect.promise(proxy.close)
  )
  const client = (options?.clientFor ?? s3Client)(proxy.endpoint)
  const direct = s3Client()
  const [store, rival] = [yield* storeOf({ bucket, client, ...options }), yield* storeOf({ bucket, client: direct })]
  const objects = Effect.promise(() => objectsIn(bucket))
  return {
    bucket,
    proxy,
    client,
    store,
    rival,
    /** Commits to the latest snapshot of `a.i`, past the proxy. */
    commit: (...edits: Array<Edit>) => Effect.flatMap(rival.open("a.i"), (latest) => rival.commit(latest, edits)),
    /** A file of `a.i` as it is now. */
    current: (file = "a.i") => Effect.flatMap(rival.open("a.i"), (latest) => contentOf(latest, file)),
    gc: (more?: Partial<S3Store.GcOptions>) => S3Store.gc({ bucket, client: direct, grace: 0, ...more }),
    objects,
    segments: Effect.map(objects, (names) => names.filter(isSegment))
  }
})

type Input = Partial<PutObjectCommandInput & ListObjectsV2CommandInput>

/** Changes requests before they are signed, which makes the server seem to be of another make. */
export const changingRequests = (change: (input: Input) => Input) => (endpoint: string) => {
  const client = s3Client(endpoint)
  client.middlewareStack.add((next) => (args) => next({ input: { ...args.input, ...change(args.input as Input) } }), {
    step: "initialize"
  })
  return client
}

export const isSegment = (name: string) => /\.revlog~store\/.+\/[wc]\d+-[0-9a-f]{16}$/.test(name)

export const isRootWrite = ({ method, key }: ProxiedRequest) => method === "PUT" && !key.includes(".revlog~store/")

/** Applies to the first `count` writes of a root. */
export const onRootWrites = <A>(count: number, fault: () => A) => {
  return (request: ProxiedRequest) => (isRootWrite(request) && count-- > 0 ? fault() : undefined)
}

/** In Latin-1, which keeps every byte and compares fast. */
export const contentOf = Effect.fnUntraced(function* (snapshot: Snapshot, file = snapshot.key) {
  const size = yield* snapshot.size(file)
  if (Option.isNone(size)) return undefined
  return Buffer.from(yield* snapshot.read(file, { start: 0, end: size.value })).toString("latin1")
})

/** Too long for a root, so it goes into a segment. */
export const long = (text: string) => text.repeat(Math.ceil(200_000 / text.length))

/** For a store without a client. */
export const useEnvironment = (changes: NodeJS.ProcessEnv) => {
  const env = { ...s3Env(), ...changes }
  onTestFinished(() => void vi.unstubAllEnvs())
  for (const name of Object.keys({ ...process.env, ...env })) if (name.startsWith("AWS_")) vi.stubEnv(name, env[name])
}
