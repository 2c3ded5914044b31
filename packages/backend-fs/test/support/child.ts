/** A process of the tests: `node child.mjs ROLE ROOT KEY NAME [COUNT]`. It starts work when its input says so. */
import { Revlog } from "@revlog/core"
import * as Effect from "effect/Effect"
import * as Stream from "effect/Stream"
import { once } from "node:events"
import { writeSync } from "node:fs"
import { realStore } from "./stores.js"
import { textFor } from "./texts.js"

const [role, root, key, name, count = "Infinity"] = process.argv.slice(2) as [string, string, string, string, string?]
const say = (line: string) => writeSync(1, `${line}\n`)
const opened = Revlog.open(key, { create: true })

/** Says each label once its revision is acknowledged. Odd rounds add a pair, `a` and `b`, in one transaction. */
const write = Effect.gen(function* () {
  const log = yield* opened
  for (let round = 0; round < Number(count); round++) {
    const labels = round % 2 === 0 ? [`${name}-${round}`] : [`${name}-${round}a`, `${name}-${round}b`]
    yield* labels.length === 1
      ? log.add(textFor(labels[0]!))
      : Effect.retry(
          log.transaction((tx) => Effect.forEach(labels, (label) => tx.add(textFor(label)))),
          { while: (error) => error._tag === "Conflict" }
        )
    say(labels.join("\n"))
  }
})

/** Says each length that it sees, until its input ends. One handle is kept and refreshed, and others come and go. */
const read = Effect.gen(function* () {
  const kept = yield* opened
  for (let round = 0; !process.stdin.readableEnded; round++) {
    yield* Effect.gen(function* () {
      const log = round % 2 === 0 ? yield* opened : yield* Effect.as(kept.refresh(), kept)
      const [length, { damage }] = [yield* log.length, yield* log.info()]
      if (damage) return yield* damage
      yield* Stream.runDrain(log.stream({ start: Math.max(0, length - 4) }))
      say(`${length}`)
    }).pipe(Effect.scoped)
  }
})

say("ready")
await once(process.stdin, "data")
const work: Effect.Effect<void, unknown> = Effect.provide(
  Effect.scoped(role === "write" ? write : read),
  realStore(root)
)
await Effect.runPromise(work)
process.exit()
