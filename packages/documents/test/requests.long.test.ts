// What documents cost in a bucket. These are counts, so they are tests.
import * as Effect from "effect/Effect"
import { expect, it } from "vitest"
import { describeNeeding } from "../../../test/support/needs.js"
import { seeded } from "../../../test/support/random.js"
import { type Cost, costOf } from "../../backend-s3/test/workloads.js"
import { proxiedStore } from "../../mercurial/test/bucketCosts.js"
import { all } from "../../mercurial/test/committing.js"
import { run } from "../../mercurial/test/support.js"
import { by, openAt, pro, valueOf } from "./support.js"

const [documents, commits] = [100_000, 10_000]
/** Each description has so many random bytes, which makes the history larger than what is read ahead. */
const noteSize = 2000
const idOf = (at: number) => `plan-${`${at}`.padStart(6, "0")}`

const costs = Effect.gen(function* () {
  const [{ proxy, store }, random] = [yield* proxiedStore, seeded(1)]
  const open = Effect.flatMap(store, (store) => openAt({ store }))
  const next = () => ({ ...pro, title: `Plan ${random.below(1e9)}` })

  // Each commit hashes the manifest, so the commits come while that is small.
  const loader = yield* open
  yield* Effect.forEach(
    Array(commits).keys(),
    (at) =>
      loader.plans.put(idOf(100 * (at % 1000)), next(), {
        ...by,
        description: Buffer.from(random.bytes(noteSize)).toString("hex")
      }),
    {
      concurrency: 16,
      discard: true
    }
  )
  for (let part = 1; part < 100; part += 11) {
    const ids = Array.from({ length: documents }, (_, at) => at).filter(
      (at) => at % 100 >= part && at % 100 < part + 11
    )
    const files = ids.map((at) => ({ path: loader.plans.pathOf(idOf(at)), content: JSON.stringify(next(), null, 2) }))
    yield* loader.repository.commit({ ...by, description: "Import", files })
  }

  const { repository, plans } = yield* open
  yield* plans.put(idOf(0), next(), by)
  expect((yield* repository.files("tip")).length).toBe(documents)
  const each = <E>(count: number, work: (id: string) => Effect.Effect<unknown, E>) =>
    Effect.forEach(Array(count).keys(), () => costOf(proxy, 0, work(idOf(random.below(documents - 50)))))
  const { node: at } = yield* repository.changeset("tip")
  const pinned = Effect.map(valueOf(plans, idOf(777), { at }), (value) => expect(value).toBeDefined())
  const page = (after: string) =>
    Effect.map(all(plans.list({ after, limit: 50 })), (it) => expect(it.filter(({ value }) => value)).toHaveLength(50))
  return {
    put: yield* each(100, (id) => plans.put(id, next(), by)),
    get: yield* each(100, (id) => plans.get(id)),
    page: yield* each(30, page),
    pinned: yield* Effect.andThen(
      pinned,
      each(3, () => pinned)
    ),
    log: yield* Effect.flatMap(open, ({ repository }) =>
      Effect.andThen(
        repository.at("tip"),
        each(10, () => all(repository.log({ after: 100 + random.below(commits - 100), limit: 50 })))
      )
    )
  }
})

describeNeeding(["s3"], "100,000 documents with 10,000 commits in a bucket", () => {
  it("keep to their budgets of requests", { timeout: 600_000 }, async () => {
    const found = await run(costs)
    const most = (costs: Array<Cost>) => Math.max(...costs.map(({ requests }) => requests))
    // As for commits, that is the mean, since now and then one also writes a checkpoint.
    expect.soft(found.put.reduce((sum, { requests }) => sum + requests, 0) / found.put.length).toBeLessThanOrEqual(2)
    expect.soft(Math.max(...found.log.map(({ received }) => received))).toBeLessThan((commits * noteSize) / 4)
    expect.soft(most(found.get)).toBeLessThanOrEqual(2)
    expect.soft(most(found.page)).toBeLessThanOrEqual(6)
    expect.soft(most(found.pinned)).toBe(0)
  })
})
