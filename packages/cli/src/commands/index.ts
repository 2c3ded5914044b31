import type { Subcommand } from "../arguments/Subcommand.js"
import { add } from "./add.js"
import { annotate } from "./annotate.js"
import { archive } from "./archive.js"
import { bundle } from "./bundle.js"
import { cat } from "./cat.js"
import { censor } from "./censor.js"
import { changes } from "./changes.js"
import { commit } from "./commit.js"
import { copy } from "./copy.js"
import { diff } from "./diff.js"
import { files } from "./files.js"
import { gc } from "./gc.js"
import { init } from "./init.js"
import { log } from "./log.js"
import { pull } from "./pull.js"
import { push } from "./push.js"
import { repair } from "./repair.js"
import { serve } from "./serve.js"
import { show } from "./show.js"
import { stats } from "./stats.js"
import { strip } from "./strip.js"
import { unbundle } from "./unbundle.js"
import { verify } from "./verify.js"

/** In the order of `--help`. */
export const commands: ReadonlyArray<Subcommand> = [
  add,
  cat,
  log,
  diff,
  stats,
  verify,
  copy,
  strip,
  repair,
  censor,
  init,
  commit,
  files,
  show,
  changes,
  annotate,
  archive,
  bundle,
  unbundle,
  pull,
  push,
  serve,
  gc
]
