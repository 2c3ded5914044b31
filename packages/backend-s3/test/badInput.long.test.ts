import { runCollect } from "#effect"
import { DeleteObjectCommand, PutBucketPolicyCommand, PutObjectCommand } from "@aws-sdk/client-s3"
import { expect, it } from "@effect/vitest"
import { Edit } from "@revlog/core"
import * as Effect from "effect/Effect"
import { inspect } from "node:util"
import { describeNeeding } from "../../../test/support/needs.js"
import { getObject, putObject, s3Client, s3Env, startProxy, usesMinio } from "../../../test/support/s3.js"
import { utf8 } from "../../../test/support/text.js"
import { Header, rootContentType, seal } from "../src/format/rootCodec.js"
import { long, setUp, storeOf, useEnvironment } from "./harness.js"

const failsWith = <R>(effect: Effect.Effect<unknown, unknown, R>, reason: string, words: string) =>
  Effect.map(Effect.flip(effect), (error) => {
    expect(error).toMatchObject({ _tag: "StoreFailure", reason, message: expect.stringContaining(words) })
    expect(inspect(error, { depth: 9, showHidden: true })).not.toMatch(/(test|wrong)-(access|secret|token)/)
    return error
  })

describeNeeding(["s3"], "a clear message with no secret in it", () => {
  it.live("for a missing bucket", () =>
    Effect.gen(function* () {
      const { gc, store } = yield* setUp({ bucket: "no-such-bucket" })
      for (const call of [store.open("a.i"), runCollect(store.list("")), gc({ bucket: "no-such-bucket" })]) {
        yield* failsWith(call, "StoreNotFound", "There is no bucket no-such-bucket")
      }
    })
  )

  it.live("for wrong keys, or none", () =>
    Effect.gen(function* () {
      const { bucket } = yield* setUp()
      const open = Effect.flatMap(storeOf({ bucket }), (store) => store.open("a.i"))
      useEnvironment({ AWS_REGION: undefined })
      expect((yield* open).key).toBe("a.i")
      useEnvironment({ AWS_ACCESS_KEY_ID: "wrong-access" })
      yield* failsWith(open, "BadCredentials", "InvalidAccessKeyId")
      useEnvironment({ AWS_SECRET_ACCESS_KEY: "wrong-secret" })
      yield* failsWith(open, "BadCredentials", "SignatureDoesNotMatch")
      useEnvironment({ AWS_ACCESS_KEY_ID: undefined, AWS_SECRET_ACCESS_KEY: undefined })
      yield* failsWith(open, "BadCredentials", "No AWS credentials")
    })
  )

  it.live("for settings that make no sense", () =>
    Effect.gen(function* () {
      const openIn = (bucket: string) => Effect.flatMap(storeOf({ bucket }), (store) => store.open("a.i"))
      useEnvironment({})
      yield* failsWith(openIn(""), "StoreNotFound", "an empty name")
      useEnvironment({ AWS_REGION: "two words" })
      yield* failsWith(openIn("any"), "Refused", "Set AWS_REGION")
      useEnvironment({ AWS_ACCESS_KEY_ID: "test-access-key\r" })
      yield* failsWith(openIn("any"), "BadCredentials", "stray character")
      useEnvironment({ AWS_ENDPOINT_URL: s3Env().AWS_ENDPOINT_URL!.replace("http://", "") })
      yield* failsWith(openIn("any"), "Unreachable", "not a URL")
    })
  )

  it.live("for no permission", () =>
    Effect.gen(function* () {
      const { bucket, client, store, current, proxy } = yield* setUp()
      const earlier = yield* storeOf({ bucket, client })
      const written = yield* earlier.commit(yield* earlier.open("a.i"), [Edit.append("a.i", utf8("x"))])
      const deny = { Effect: "Deny", Principal: "*", Action: "s3:PutObject", Resource: `arn:aws:s3:::${bucket}/*` }
      const Policy = JSON.stringify({ Version: "2012-10-17", Statement: [deny] })
      yield* Effect.promise(() => client.send(new PutBucketPolicyCommand({ Bucket: bucket, Policy })))
      // No policy binds MinIO's owner. The command's tests have a user whom one does.
      if (usesMinio)
        proxy.fault = ({ method }) => (method === "PUT" ? { status: 403, code: "AccessDenied" } : undefined)

      const write = store.commit(yield* store.open("a.i"), [Edit.append("a.i", utf8("y"))])
      yield* failsWith(write, "PermissionDenied", "s3:PutObject")
      yield* failsWith(earlier.commit(written, [Edit.append("a.i", utf8("y"))]), "PermissionDenied", "s3:PutObject")
      expect(yield* current()).toBe("x")
    })
  )

  it.live("for a name that the server does not take", () =>
    Effect.gen(function* () {
      const { store, proxy } = yield* setUp()
      if (!usesMinio) proxy.fault = () => ({ status: 400, code: "KeyTooLongError" })
      const key = "n".repeat(300)
      const write = Effect.flatMap(store.open(key), (missing) => store.commit(missing, [Edit.append(key, utf8("x"))]))
      yield* failsWith(write, "Refused", "255 bytes between slashes")
    })
  )

  it.live("for a listing that gets no further", () =>
    Effect.gen(function* () {
      const { store, proxy } = yield* setUp()
      for (const token of ["", "<NextContinuationToken>again</NextContinuationToken>"]) {
        const body = Buffer.from(`<ListBucketResult><IsTruncated>true</IsTruncated>${token}</ListBucketResult>`)
        proxy.fault = () => ({ gateway: async () => ({ status: 200, headers: {}, body }) })
        yield* failsWith(runCollect(store.list("")), "Unsupported", "lists only a part")
      }
    })
  )

  it.live("for an endpoint that is closed, or silent", () =>
    Effect.gen(function* () {
      const { bucket, proxy, store } = yield* setUp({ timeout: "50 millis" })
      proxy.fault = () => "hang"
      yield* failsWith(store.open("a.i"), "Unreachable", "ETIMEDOUT")

      const { endpoint, close } = yield* Effect.promise(() => startProxy())
      yield* Effect.promise(close)
      const closed = yield* storeOf({ bucket, client: s3Client(endpoint) })
      yield* failsWith(closed.open("a.i"), "Unreachable", `at ${new URL(endpoint).host} (ECONNREFUSED)`)
    })
  )

  it.live("for a root that is damaged, or from a later release", () =>
    Effect.gen(function* () {
      const { bucket, client, store, commit } = yield* setUp()
      yield* commit(Edit.append("a.i", utf8("some bytes")))
      const root = yield* Effect.promise(() => getObject(bucket, "a.i"))
      const openAs = (bytes: Uint8Array) =>
        Effect.andThen(
          Effect.promise(() => putObject(bucket, "a.i", bytes)),
          store.open("a.i")
        )
      const damaged = `The root object s3://${bucket}/a.i is damaged`

      for (const at of [0, 5, 33, 60, root.length - 1])
        yield* failsWith(openAs(root.with(at, 0x21)), "Damaged", damaged)
      yield* failsWith(openAs(root.subarray(0, 20)), "Damaged", damaged)
      yield* Effect.promise(() =>
        client.send(new PutObjectCommand({ Bucket: bucket, Key: "a.i", Body: "junk", ContentType: rootContentType }))
      )
      yield* failsWith(store.open("a.i"), "Damaged", damaged)

      Header.fields.version.set(new DataView(root.buffer), 0, 2)
      yield* failsWith(openAs(seal(root)), "Unsupported", "layout version 2")
    })
  )

  it.live("for a segment that is cut short, or missing", () =>
    Effect.gen(function* () {
      const { bucket, client, commit, current, segments } = yield* setUp()
      yield* commit(Edit.append("a.i", utf8(long("x"))))
      const [Key] = yield* segments
      yield* Effect.promise(() => putObject(bucket, Key!, "xx"))
      yield* failsWith(current(), "Damaged", `s3://${bucket}/${Key} has the wrong size`)
      yield* Effect.promise(() => client.send(new DeleteObjectCommand({ Bucket: bucket, Key })))
      yield* failsWith(current(), "Damaged", `s3://${bucket}/${Key} is missing`)
    })
  )
})
