import type * as Result from "#effect/Result"
import type { Node } from "@revlog/core"

/** A value, or a clause that says why there is none. */
export type Parsed<A> = Result.Result<A, string>

export const isNode = (text: string): text is Node => /^[0-9a-f]{40}$/.test(text)
