import * as Effect from "effect/Effect"
import { makeServer } from "../../../test/simulator/bucket.js"
import { makeBucket } from "../../backend-s3/src/bucket/Bucket.js"
import { makeStore } from "../../backend-s3/src/makeStore.js"

/** The S3 store on the simulator's model of a server, which starts with these objects. */
export const modelBucket = (objects: ReadonlyMap<string, Uint8Array> = new Map()) => {
  const server = makeServer(false, () => {})
  for (const [name, bytes] of objects) Effect.runSync(server.put(name, bytes, {}))
  const bucket = () => makeBucket(server, "bucket", "", 32)
  return { objects: server.objects, bucket, at: (prefix?: string) => ({ store: makeStore(bucket()), prefix }) }
}

export const holdersOf = (objects: ReadonlyMap<string, Uint8Array>, text: string) =>
  [...objects].flatMap(([name, bytes]) => (Buffer.from(bytes).includes(text) ? [name] : []))
