import type { Repository } from "@revlog/mercurial"
import type { Call } from "./Call.js"
import type { Transfers } from "./Transfers.js"

/** What a command works with, once its caller has been let in. */
export interface Service {
  readonly call: Call
  readonly repository: Repository.Repository
  readonly isPublishing: boolean
  readonly transfers: Transfers
}
