/** What a pull and a push both ask first. */
import type { Node } from "@revlog/core"
import { type ByteString, isNode } from "@revlog/mercurial/internal"
import * as Effect from "effect/Effect"
import type { RemoteFailure } from "../ExchangeError.js"
import type { Connection } from "./Connection.js"

const garbled = (connection: Connection, command: string): RemoteFailure =>
  connection.fail("Failed", `its answer to ${command} makes no sense`)

/** An empty repository has the null node. */
export const headsOf = (connection: Connection): Effect.Effect<Array<Node>, RemoteFailure> =>
  Effect.flatMap(connection.ask("heads"), (answer) => {
    const heads = answer.trim().split(" ")
    return heads.every(isNode) ? Effect.succeed(heads) : Effect.fail(garbled(connection, "heads"))
  })

export const knownTo =
  (connection: Connection) =>
  (nodes: ReadonlyArray<Node>): Effect.Effect<Array<boolean>, RemoteFailure> =>
    Effect.flatMap(connection.ask("known", { nodes: nodes.join(" ") }), (answer) =>
      /^[01]*$/.test(answer) && answer.length === nodes.length
        ? Effect.succeed([...answer].map((it) => it === "1"))
        : Effect.fail(garbled(connection, "known"))
    )

export const keysOf = (
  connection: Connection,
  namespace: string
): Effect.Effect<Map<ByteString, ByteString>, RemoteFailure> =>
  Effect.map(
    connection.ask("listkeys", { namespace }),
    (answer) => new Map(Array.from(answer.matchAll(/([^\n]*)\t([^\t\n]*)/g), ([, key, value]) => [key!, value!]))
  )
