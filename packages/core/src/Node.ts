import { stringMatching } from "#effect/schema"
import * as Schema from "effect/Schema"
import { NULL_NODE } from "./kernel/format/entries.js"

/** A revision's name: the SHA-1 of its parents and its text, as 40 lower-case hex digits. */
export const Node = stringMatching(/^[0-9a-f]{40}$/).pipe(Schema.brand("Node"))

/** A revision's name: the SHA-1 of its parents and its text, as 40 lower-case hex digits. */
export type Node = typeof Node.Type

/** The node of revision -1, which stands for "no revision". */
export const nullNode = NULL_NODE as Node
