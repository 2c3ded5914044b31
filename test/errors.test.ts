import { sample } from "#effect/testing"
import * as core from "@revlog/core"
import * as documents from "@revlog/documents"
import * as exchange from "@revlog/exchange"
import * as mercurial from "@revlog/mercurial"
import { expect, it } from "vitest"

const errors = Object.entries({ ...core, ...mercurial, ...exchange, ...documents }).filter(
  ([, value]) => typeof value === "function" && value.prototype instanceof Error
)

/** Makes the error from fields that its schema allows. */
const categoryOf = (error) => sample(error, 1, 1)[0].category

it("every tagged error has one of the six categories", () => {
  const categories = errors.map(([name, error]) => [name, categoryOf(error)])
  expect(categories.length).toBeGreaterThan(35)
  expect(categories.filter(([, it]) => !/^(NotFound|Conflict|Invalid|Damage|Storage|Unknown)$/.test(it))).toEqual([])
})
