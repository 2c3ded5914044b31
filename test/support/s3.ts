// Imports nothing of vitest, so that benchmarks and child processes can use it too.
import {
  CreateBucketCommand,
  GetObjectCommand,
  paginateListObjectsV2,
  PutObjectCommand,
  S3Client,
  type S3ClientConfig
} from "@aws-sdk/client-s3"
import { randomBytes } from "node:crypto"
import { readdirSync, readFileSync, statSync } from "node:fs"
import { join } from "node:path"

export {
  type ProxiedRequest,
  type ProxyFault,
  refusal,
  type Reply,
  type S3Proxy,
  seededFaults,
  startProxy,
  usesMinio
} from "./s3Proxy.js"

process.env.AWS_EC2_METADATA_DISABLED = "true"
process.env.AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED = "true"

const credentials = { accessKeyId: "test-access-key", secretAccessKey: "test-secret-key" }
const region = "us-east-1"

const onLoopback = (endpoint = process.env.REVLOG_TEST_S3 ?? "") => {
  if (/^http:\/\/127\.0\.0\.1:\d+$/.test(endpoint)) return endpoint
  throw new Error("Set REVLOG_TEST_S3 to the http://127.0.0.1:PORT of scripts/s3-server.")
}

/** A client of the test server, or of a proxy before it. */
export const s3Client = (endpoint?: string, config?: S3ClientConfig) =>
  new S3Client({
    region,
    credentials,
    forcePathStyle: true,
    maxAttempts: 1,
    requestChecksumCalculation: "WHEN_REQUIRED",
    responseChecksumValidation: "WHEN_REQUIRED",
    ...config,
    endpoint: onLoopback(endpoint)
  })

/** The whole environment for a child process that is to use the test server, or a proxy before it. */
export const s3Env = (endpoint?: string): NodeJS.ProcessEnv => ({
  ...Object.fromEntries(Object.entries(process.env).filter(([name]) => !name.startsWith("AWS_"))),
  AWS_ENDPOINT_URL: onLoopback(endpoint),
  AWS_REGION: region,
  AWS_ACCESS_KEY_ID: credentials.accessKeyId,
  AWS_SECRET_ACCESS_KEY: credentials.secretAccessKey,
  AWS_CONFIG_FILE: "/dev/null",
  AWS_SHARED_CREDENTIALS_FILE: "/dev/null",
  AWS_EC2_METADATA_DISABLED: "true",
  AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED: "true"
})

let shared: S3Client | undefined
/** It keeps no connection: while a program holds the event loop, a server may close one unnoticed. */
const direct = () => (shared ??= s3Client(undefined, { requestHandler: { httpAgent: { keepAlive: false } } }))

/** Creates an empty bucket and returns its name. */
export const freshBucket = async () => {
  const Bucket = `revlog-test-${randomBytes(8).toString("hex")}`
  await direct().send(new CreateBucketCommand({ Bucket }))
  return Bucket
}

export const putObject = async (Bucket: string, Key: string, Body: Uint8Array | string) =>
  void (await direct().send(new PutObjectCommand({ Bucket, Key, Body, ContentLength: Buffer.byteLength(Body) })))

export const getObject = async (Bucket: string, Key: string) =>
  new Uint8Array(await (await direct().send(new GetObjectCommand({ Bucket, Key }))).Body!.transformToByteArray())

/** The names of all objects in a bucket. */
export const objectsIn = async (Bucket: string) => {
  const names: Array<string> = []
  for await (const page of paginateListObjectsV2({ client: direct() }, { Bucket })) {
    for (const { Key } of page.Contents ?? []) names.push(Key!)
  }
  return names
}

/** Uploads a folder's files as plain objects, as `aws s3 sync` does. `prefix` is empty or ends in a slash. */
export const syncFolder = async (folder: string, bucket: string, prefix = "") => {
  for (const name of readdirSync(folder, { recursive: true, encoding: "utf8" })) {
    const path = join(folder, name)
    if (statSync(path).isFile()) await putObject(bucket, prefix + name, readFileSync(path))
  }
}
