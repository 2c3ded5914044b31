import * as Effect from "effect/Effect"
import { beforeAll, expect, it } from "vitest"
import { describeNeeding } from "../../../test/support/needs.js"
import { usesMinio } from "../../../test/support/s3.js"
import { measureWorkloads } from "./workloads.js"

/** MinIO lets `If-Match` pass on a missing object, so there a commit that builds on segments first looks for its root. */
const rootCheck = usesMinio ? 1 : 0

describeNeeding(["s3"], "budgets", () => {
  // Reads are delayed so that requests made together all arrive before any is answered.
  const measured = measureWorkloads({ writes: 0, reads: 40 })
  let costs: Effect.Success<typeof measured>
  beforeAll(async () => void (costs = await Effect.runPromise(measured)), 300_000)

  it("a small add takes at most 2 requests on average, and no LIST", () => {
    expect(costs.thousandAdds.requests / 1000).toBeLessThanOrEqual(2)
    expect(costs.lateAdds.requests / 400 - rootCheck).toBeLessThanOrEqual(2)
    expect([costs.thousandAdds.lists, costs.lateAdds.lists]).toEqual([0, 0])
  })

  it("a small add with a handle opened for it takes 2.1 requests and 20 KiB, once the store has seen the revlog", () => {
    expect(costs.openedAdds.requests / 400 - rootCheck).toBeLessThanOrEqual(2.1)
    expect(costs.openedAdds.received / 400).toBeLessThanOrEqual(20 * 1024)
  })

  it("a transaction of 1,000 revisions takes at most 4 requests", () => {
    expect(costs.firstTransaction.requests).toBeLessThanOrEqual(4)
    expect(costs.laterTransaction.requests).toBeLessThanOrEqual(4)
  })

  it("a cold read of an inline revlog takes at most 2 requests", () => {
    expect(costs.coldInline.requests).toBeLessThanOrEqual(2)
  })

  it("a cold read after 5,000 adds takes at most 4 round trips and 20 requests", () => {
    expect(costs.coldSplit.roundTrips).toBeLessThanOrEqual(4)
    expect(costs.coldSplit.requests).toBeLessThanOrEqual(20)
  })

  it("the bytes sent for an add hardly grow while the history more than doubles", () => {
    expect(costs.lateAdds.sent / costs.earlyAdds.sent).toBeLessThan(1.25)
  })
})
