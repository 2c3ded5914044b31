/** Under Node all code is loaded at the start, which costs little. */
import * as adding from "./adding.js"
import type { Adding, Maintenance, With } from "./Deferred.js"
import * as maintenance from "./maintenance.js"

export const withAdding: With<Adding> = (use) => use(adding)

export const withMaintenance: With<Maintenance> = (use) => use(maintenance)
