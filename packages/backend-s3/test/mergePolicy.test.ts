import { expect, it } from "vitest"
import { seeded } from "../../../test/support/random.js"
import { segmentsToMerge } from "../src/store/mergePolicy.js"

const sum = (sizes: Array<number>) => sizes.reduce((a, b) => a + b, 0)

it("segments, and the times that a byte is uploaded, stay logarithmic in number", () => {
  for (let seed = 0; seed < 50; seed++) {
    const random = seeded(seed)
    const sizes: Array<number> = []
    let [uploaded, most] = [0, 0]
    while (sum(sizes) < 2 ** 23) {
      const incoming = 2 ** 14 + (random.chance(seed / 200) ? random.below(2 ** 20) : 0)
      const merged = incoming + sum(sizes.splice(sizes.length - segmentsToMerge(sizes, incoming, 2)))
      uploaded += merged
      most = Math.max(most, sizes.push(merged))
    }
    // There are six doublings from a small segment to the whole.
    expect(most, `seed ${seed}`).toBeLessThanOrEqual(8)
    expect(uploaded / sum(sizes), `seed ${seed}`).toBeLessThanOrEqual(14)
  }
})
