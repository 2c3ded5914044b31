import {
  DeleteObjectCommand,
  GetObjectCommand,
  HeadObjectCommand,
  ListObjectsV2Command,
  PutObjectCommand
} from "@aws-sdk/client-s3"
import type { ByteRange, StoreFailure } from "@revlog/core"
import * as Duration from "effect/Duration"
import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import type * as Scope from "effect/Scope"
import * as Stream from "effect/Stream"
import { createHash } from "node:crypto"
import { concat } from "../format/bytes.js"
import { keyOf } from "../format/names.js"
import type { Options } from "../options.js"
import { defaultClient } from "./client.js"
import { explain } from "./explain.js"
import { isMissingObject, type RequestFailure } from "./RequestFailure.js"
import { retrying } from "./retry.js"
import { makeSender } from "./sender.js"

export interface ObjectInfo {
  /** Without quotes. */
  readonly etag: string
  /** Of the whole object. */
  readonly size: number
  /** When it was written, in milliseconds since 1970. */
  readonly modified: number
}

export interface ListedObject extends ObjectInfo {
  readonly name: string
}

export interface Download extends ObjectInfo {
  readonly bytes: Uint8Array
  readonly contentType: string | undefined
}

export interface PutHeaders {
  readonly IfMatch?: string
  readonly IfNoneMatch?: "*"
  readonly ContentType?: string
}

/** The objects under one prefix. Requests are retried unless their name says `Once`; a missing object is `undefined`. */
export interface Bucket {
  /** Empty, or ends in a slash. */
  readonly prefix: string
  readonly urlOf: (name: string) => string
  /** As much of `range` as the object has. */
  readonly get: (name: string, range: ByteRange, patience?: number) => Effect.Effect<Download | undefined, StoreFailure>
  readonly head: (name: string) => Effect.Effect<ObjectInfo | undefined, StoreFailure>
  readonly put: (name: string, bytes: Uint8Array) => Effect.Effect<void, StoreFailure>
  /** Gives the new ETag. */
  readonly putOnce: (name: string, bytes: Uint8Array, headers: PutHeaders) => Effect.Effect<string, RequestFailure>
  readonly explainPut: (name: string, failure: RequestFailure) => StoreFailure
  readonly delete: (name: string, patience?: number) => Effect.Effect<void, StoreFailure>
  /** The server passes over the names that have `skipping` in them after `prefix`. */
  readonly list: (prefix: string, skipping?: string) => Stream.Stream<ListedObject, StoreFailure>
  /** Whether this server is thought to want quotes in `If-Match`. AWS takes both forms, and Ceph only the bare one. */
  quotesEtags: boolean
}

const unquote = (etag = ""): string => etag.replace(/^(W\/)?"|"$/g, "")

const infoOf = (reply: { ETag?: string | undefined; LastModified?: Date | undefined }, size = 0): ObjectInfo => ({
  etag: unquote(reply.ETag),
  size,
  modified: reply.LastModified?.getTime() ?? Date.now()
})

// Without s3:ListBucket, S3 denies access to a missing object instead of saying that it is missing.
const toRead = "s3:GetObject and s3:ListBucket"

export const openBucket = Effect.fnUntraced(function* (options: Options): Effect.fn.Return<Bucket, never, Scope.Scope> {
  const client = options.client ?? (yield* defaultClient)
  const send = makeSender(Duration.toMillis(options.timeout ?? "5 seconds"), Math.max(1, options.concurrency ?? 32))
  const { bucket } = options
  const prefix = (options.prefix ?? "").replace(/^\/+/, "").replace(/([^/])\/*$/, "$1/")
  const at = (name: string) => ({ Bucket: bucket, Key: prefix + name })
  const explaining = (name: string, needs: string) => (failure: RequestFailure) =>
    explain(failure, { bucket, key: keyOf(name), needs })

  const unlessMissing = <A>(request: Effect.Effect<A, RequestFailure>) =>
    Effect.catchIf(request, isMissingObject, () => Effect.succeed(undefined))

  const headOnce = (name: string) =>
    send((options) => client.send(new HeadObjectCommand(at(name)), options)).pipe(
      Effect.map((reply) => ({ ...infoOf(reply, reply.ContentLength), contentType: reply.ContentType }))
    )

  const getOnce = (name: string, { start, end }: ByteRange): Effect.Effect<Download, RequestFailure> =>
    send(async (options, received) => {
      const reply = await client.send(
        new GetObjectCommand({ ...at(name), Range: `bytes=${start}-${end - 1}` }),
        options
      )
      const parts: Array<Uint8Array> = []
      for await (const part of reply.Body as AsyncIterable<Uint8Array>) {
        received(part.length)
        parts.push(part)
      }
      const body = concat(parts)
      const total = /\/(\d+)$/.exec(reply.ContentRange ?? "")?.[1]
      // A server may answer a range with the whole object.
      const [bytes, size] = total === undefined ? [body.slice(start, end), body.length] : [body, Number(total)]
      return { ...infoOf(reply, size), bytes, contentType: reply.ContentType }
    }).pipe(
      // The range starts past the end, as any does in an empty object.
      Effect.catchIf(
        ({ status }) => status === 416,
        (failure) =>
          Effect.flatMap(headOnce(name), (info) =>
            info.size > start
              ? Effect.fail({ ...failure, status: 409 })
              : Effect.succeed({ ...info, bytes: new Uint8Array() })
          )
      )
    )

  const putOnce: Bucket["putOnce"] = (name, bytes, headers) => {
    const ContentMD5 = createHash("md5").update(bytes).digest("base64")
    const input = { ...at(name), ...headers, Body: bytes, ContentLength: bytes.length, ContentMD5 }
    const request = send((options) => client.send(new PutObjectCommand(input), options), bytes.length)
    return Effect.map(request, ({ ETag }) => unquote(ETag))
  }

  const listPage = (start: string, Delimiter: string | undefined, ContinuationToken: string | undefined) =>
    send(async (options) => {
      // XML cannot carry every character that a name can.
      const input = {
        Bucket: bucket,
        Prefix: prefix + start,
        Delimiter,
        ContinuationToken,
        EncodingType: "url" as const
      }
      const reply = await client.send(new ListObjectsV2Command(input), options)
      const decode = (key: string) => (reply.EncodingType ? decodeURIComponent(key.replaceAll("+", " ")) : key)
      const objects = (reply.Contents ?? []).map((object) => ({
        ...infoOf(object, object.Size),
        name: decode(object.Key ?? "").slice(prefix.length)
      }))
      return [objects, Option.fromNullable(reply.IsTruncated ? reply.NextContinuationToken : undefined)] as const
    })

  return {
    prefix,
    urlOf: (name) => `s3://${bucket}/${prefix}${name}`,
    get: (name, range, patience) =>
      Effect.mapError(unlessMissing(retrying(getOnce(name, range), patience)), explaining(name, toRead)),
    head: (name) => Effect.mapError(unlessMissing(retrying(headOnce(name))), explaining(name, toRead)),
    put: (name, bytes) => Effect.mapError(retrying(putOnce(name, bytes, {})), explaining(name, "s3:PutObject")),
    putOnce,
    explainPut: (name, failure) => explaining(name, "s3:PutObject and s3:GetObject")(failure),
    delete: (name, patience) => {
      const request = send((options) => client.send(new DeleteObjectCommand(at(name)), options))
      return Effect.mapError(unlessMissing(retrying(request, patience)), explaining(name, "s3:DeleteObject"))
    },
    list: (start, skipping) =>
      Stream.paginateEffect(undefined as string | undefined, (token) =>
        retrying(listPage(start, skipping, token))
      ).pipe(Stream.flattenIterables, Stream.mapError(explaining(start, "s3:ListBucket"))),
    quotesEtags: false
  }
})
