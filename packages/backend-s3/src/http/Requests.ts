/** The five requests that the store makes, each sent once. */
import {
  DeleteObjectCommand,
  GetObjectCommand,
  HeadObjectCommand,
  ListObjectsV2Command,
  type ListObjectsV2Output,
  PutObjectCommand
} from "@aws-sdk/client-s3"
import type { ByteRange } from "@revlog/core"
import * as Effect from "effect/Effect"
import { createHash } from "node:crypto"
import { concatUint8Arrays } from "uint8array-extras"
import { prepare } from "./middleware.js"
import type { RequestFailure } from "./RequestFailure.js"
import type { Send } from "./sender.js"

export interface ObjectInfo {
  /** Without quotes. Empty if a gateway has dropped it. */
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

/** Where a page begins. */
export interface Cursor {
  readonly ContinuationToken?: string | undefined
  readonly StartAfter?: string
}

export interface PageOptions extends Cursor {
  /** The server leaves out the names that contain this after the prefix. */
  readonly Delimiter?: string | undefined
  readonly MaxKeys?: number
}

export interface Page {
  readonly objects: ReadonlyArray<ListedObject>
  readonly next: Cursor | undefined
}

type Request<A> = Effect.Effect<A, RequestFailure>

/** Names are relative to one prefix of one bucket. */
export interface Requests {
  /** As much of `range` as the object has. */
  readonly get: (name: string, range: ByteRange) => Request<Download>
  readonly head: (name: string) => Request<ObjectInfo>
  /** Gives the new ETag. */
  readonly put: (name: string, bytes: Uint8Array, headers: PutHeaders) => Request<string>
  readonly delete: (name: string) => Request<void>
  readonly list: (start: string, options: PageOptions) => Request<Page>
}

const unquote = (etag = ""): string => etag.replace(/^(W\/)?"|"$/g, "")

const infoOf = (reply: { ETag?: string | undefined; LastModified?: Date | undefined }, size = 0): ObjectInfo => ({
  etag: unquote(reply.ETag),
  size,
  modified: reply.LastModified?.getTime() ?? Date.now()
})

const nameIn = ({ EncodingType }: ListObjectsV2Output, listed = ""): string =>
  EncodingType ? decodeURIComponent(listed.replaceAll("+", " ")) : listed

const cursorAfter = (reply: ListObjectsV2Output): Cursor | undefined => {
  if (!reply.IsTruncated) return undefined
  const object = nameIn(reply, reply.Contents?.at(-1)?.Key)
  const folder = nameIn(reply, reply.CommonPrefixes?.at(-1)?.Prefix)
  // After a page that ends with a common prefix, MinIO's continuation token returns that prefix again, for ever.
  return Buffer.compare(Buffer.from(folder), Buffer.from(object)) > 0
    ? { StartAfter: `${folder}\u{10ffff}` }
    : { ContinuationToken: reply.NextContinuationToken }
}

export const makeRequests = (send: Send, Bucket: string, prefix: string): Requests => {
  const at = (name: string) => ({ Bucket, Key: prefix + name })

  const head = (name: string) =>
    send((client, watchdog, options) => client.send(prepare(new HeadObjectCommand(at(name)), watchdog), options)).pipe(
      Effect.map((reply) => ({ ...infoOf(reply, reply.ContentLength), contentType: reply.ContentType }))
    )

  const get: Requests["get"] = (name, { start, end }) =>
    send(async (client, watchdog, options) => {
      const command = new GetObjectCommand({ ...at(name), Range: `bytes=${start}-${end - 1}` })
      const reply = await client.send(prepare(command, watchdog), options)
      const parts: Array<Uint8Array> = []
      for await (const part of reply.Body as AsyncIterable<Uint8Array>) {
        watchdog.progress()
        parts.push(part)
      }
      const body = concatUint8Arrays(parts)
      const total = /\/(\d+)$/.exec(reply.ContentRange ?? "")?.[1]
      // A server may answer a range with the whole object.
      const [bytes, size] = total === undefined ? [body.slice(start, end), body.length] : [body, Number(total)]
      return { ...infoOf(reply, size), bytes, contentType: reply.ContentType }
    }).pipe(
      // The range starts past the end, as any does in an empty object.
      Effect.catchIf(
        ({ status }) => status === 416,
        (failure) =>
          Effect.flatMap(head(name), (info) =>
            info.size > start
              ? Effect.fail({ ...failure, status: 409 })
              : Effect.succeed({ ...info, bytes: new Uint8Array() })
          )
      )
    )

  const put: Requests["put"] = (name, bytes, headers) => {
    const ContentMD5 = createHash("md5").update(bytes).digest("base64")
    const input = { ...at(name), ...headers, Body: bytes, ContentLength: bytes.length, ContentMD5 }
    return Effect.map(
      send(
        (client, watchdog, options) => client.send(prepare(new PutObjectCommand(input), watchdog), options),
        bytes.length
      ),
      ({ ETag }) => unquote(ETag)
    )
  }

  const list: Requests["list"] = (start, more) =>
    send(async (client, watchdog, options) => {
      // XML cannot carry every character that a name can.
      const command = new ListObjectsV2Command({ Bucket, Prefix: prefix + start, EncodingType: "url", ...more })
      const reply = await client.send(prepare(command, watchdog), options)
      const objects = (reply.Contents ?? []).map((object) => ({
        ...infoOf(object, object.Size),
        name: nameIn(reply, object.Key).slice(prefix.length)
      }))
      return { objects, next: cursorAfter(reply) }
    })

  return {
    get,
    head,
    put,
    list,
    delete: (name) =>
      Effect.asVoid(
        send((client, watchdog, options) => client.send(prepare(new DeleteObjectCommand(at(name)), watchdog), options))
      )
  }
}
