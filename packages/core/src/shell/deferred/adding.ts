/** The code for adding, which a page that only reads never loads. */
export { AddQueue } from "../changes/AddQueue.js"
export { transaction } from "../changes/transaction.js"
