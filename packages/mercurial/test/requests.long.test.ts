// What work costs in a bucket. These are counts, so they are tests.
import * as Effect from "effect/Effect"
import { writeFileSync } from "node:fs"
import { join } from "node:path"
import { expect, it } from "vitest"
import { tempFolder, unpackSample } from "../../../test/support/folders.js"
import { hg } from "../../../test/support/hg.js"
import { describeNeeding } from "../../../test/support/needs.js"
import { type Cost, costOf } from "../../backend-s3/test/workloads.js"
import { anyone, serve } from "../../exchange/test/support.js"
import { costsOfMirror, costsOfWiki, proxiedStore } from "./bucketCosts.js"
import { create, save } from "./committing.js"
import { onDisk, run } from "./support.js"

const budgets: Record<string, readonly [requests: number, roundTrips?: number]> = {
  "commit of 3 files, handle kept": [1.5, 1.3],
  "refresh, nothing new": [1, 1],
  "cold commit of 1 file": [18, 6],
  "cold read": [8, 4],
  "commit of 2,000 new files": [20],
  "cold commit of 500 edits": [30],
  "archive of 2,000 files": [20],
  "first mirror": [60],
  "bundle or clone of a mirror": [60],
  "archive of a mirror": [60],
  "mirror with nothing new": [6, 3],
  "cold read from a mirror": [10, 5],
  "small push": [12]
}

const expectWithinBudget = (costs: Record<string, Cost>) => {
  for (const [work, { requests, roundTrips }] of Object.entries(costs)) {
    const [most, longest = Infinity] = budgets[work]!
    expect.soft(requests, `${work}: requests`).toBeLessThanOrEqual(most)
    expect.soft(roundTrips, `${work}: round trips`).toBeLessThanOrEqual(longest)
  }
}

describeNeeding(["s3"], "a repository in a bucket", () => {
  it("keeps to its budgets of requests", { timeout: 180_000 }, async () => expectWithinBudget(await run(costsOfWiki)))
})

describeNeeding(["s3", "shared"], "a mirror in a bucket", () => {
  it.each([
    ["tldr", "pages/common/tar.md"],
    ["gitignore", "Node.gitignore"],
    ["tz", "europe"]
  ])("of %s keeps to its budgets of requests", { timeout: 300_000 }, async (name, path) =>
    expectWithinBudget(await run(Effect.flatMap(onDisk(unpackSample(name)), (source) => costsOfMirror(source, path))))
  )
})

describeNeeding(["s3", "hg"], "a server on a bucket", () => {
  it("takes a small push within its budget of requests", () =>
    run(
      Effect.gen(function* () {
        const [{ proxy, store }, folder] = [yield* proxiedStore, tempFolder()]
        const repository = yield* create({ store: yield* store })
        yield* save(repository, Object.fromEntries(Array.from({ length: 2000 }, (_, at) => [`page${at}`, `${at}`])))
        const url = yield* serve(repository, { authorize: anyone })
        yield* Effect.promise(() => hg(folder, "clone", url, "."))
        for (const text of ["first", "second"]) {
          for (const page of [1, 700, 1400]) writeFileSync(join(folder, `page${page}`), text)
          yield* Effect.promise(() => hg(folder, "commit", "-m", text))
          expectWithinBudget({
            "small push": yield* costOf(
              proxy,
              0,
              Effect.promise(() => hg(folder, "push"))
            )
          })
        }
        expect(yield* repository.length).toBe(3)
      })
    ))
})
