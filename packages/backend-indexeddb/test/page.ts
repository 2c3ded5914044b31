// Runs in Chromium, and makes the calls that the test sends it.
import * as Effect from "effect/Effect"
import { indexedDatabase } from "../src/indexedDatabase.js"
import { openDatabase } from "../src/requests.js"

const call = (name: string, method: "get", parameters: [string]) =>
  Effect.flatMap(openDatabase(name), (database) => indexedDatabase(database)[method](...parameters)).pipe(
    Effect.scoped,
    Effect.runPromise
  )

Object.assign(globalThis, { call })
