import { Natural } from "#effect/schema"
import { Node } from "@revlog/core"
import * as Schema from "effect/Schema"

const Revision = Schema.Struct({
  node: Node,
  p1: Node,
  p2: Node,
  link: Natural,
  /** Where its text lies among the texts. For the manifest that is a delta against `p1`. */
  start: Natural,
  size: Natural
})

export type Revision = typeof Revision.Type

/** The new revisions of one revlog, in order. */
const Addition = Schema.Struct({ name: Schema.String, revisions: Schema.Array(Revision) })

/** All that some changesets add to a repository. It is stored as a part of an intent. */
export const Additions = Schema.Struct({
  draftRoots: Schema.Array(Node),
  /** The changelog is the last. */
  revlogs: Schema.Array(Addition)
})

export type Additions = typeof Additions.Type
