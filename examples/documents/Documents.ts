/** Document history as an Effect service: a revlog for each document, in whichever store is provided. */
import { ByteStore, type Node, Revlog } from "@revlog/core/v4"
import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import * as Layer from "effect/Layer"
import * as Stream from "effect/Stream"

const encode = (text: string): Uint8Array => new TextEncoder().encode(text)
const decode = (bytes: Uint8Array): string => new TextDecoder("utf-8", { ignoreBOM: true }).decode(bytes)

export class Documents extends Context.Service<Documents>()("Documents", {
  make: Effect.map(ByteStore, (store) => {
    const withLog = <A, E>(name: string, create: boolean, use: (log: Revlog.Revlog) => Effect.Effect<A, E>) =>
      Revlog.open(`documents/${encodeURIComponent(name)}.i`, { create }).pipe(
        Effect.flatMap(use),
        Effect.scoped,
        Effect.provideService(ByteStore, store)
      )

    return {
      /** Saving on top of a version that is not the latest starts a branch, so no edit is ever overwritten. */
      save: (name: string, text: string, basedOn?: Node) =>
        withLog(name, true, (log) => Effect.map(log.add(encode(text), { p1: basedOn }), ({ node }) => node)),

      load: (name: string, version: Node) => withLog(name, false, (log) => Effect.map(log.read(version), decode)),

      /** Oldest first. */
      history: (name: string) =>
        withLog(name, false, (log) =>
          log.stream().pipe(
            Stream.map(({ entry, text }) => ({ version: entry.node, text: decode(text) })),
            Stream.runCollect
          )
        ),

      /** More than one means that there are edits to merge. */
      latest: (name: string) =>
        withLog(name, false, (log) =>
          log.heads().pipe(
            Effect.flatMap(Effect.forEach((rev) => log.entry(rev))),
            Effect.map((entries) => entries.map(({ node }) => node))
          )
        )
    }
  })
}) {
  static readonly layer = Layer.effect(Documents, Documents.make)
}
