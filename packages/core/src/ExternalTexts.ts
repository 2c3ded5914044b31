import { Service } from "#effect"
import type * as Effect from "effect/Effect"

/**
 * Fetches the texts of externally stored revisions. A revlog uses the one that is provided where it is opened, if any,
 * checks the hash of what it returns, and reports its failures as `ExternalTextUnavailable`.
 */
export class ExternalTexts extends Service("revlog/ExternalTexts")<
  ExternalTexts,
  { readonly resolve: (pointer: Uint8Array) => Effect.Effect<Uint8Array, { readonly message: string }> }
>() {}
