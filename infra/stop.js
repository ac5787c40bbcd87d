/** The install cannot go on. The message gives the cause and the fix. */
class Stop extends Error {}

/** It stopped over an option or a setting, before anything was changed. */
class WrongUse extends Stop {}

module.exports = { Stop, WrongUse };
