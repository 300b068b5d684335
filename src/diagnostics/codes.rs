//! The stable codes. `docs/errors.md` has an example of each; a code is never used for anything else.

use super::Code;

pub const UNEXPECTED_TOKEN: Code = "E0101";
pub const MISSING_PERIOD: Code = "E0102";
pub const OPEN_STRING: Code = "E0103";
pub const BAD_ESCAPE: Code = "E0104";
pub const FOREIGN_NOTATION: Code = "E0105";
pub const OPERATOR_WITHOUT_WINDOW: Code = "E0106";
pub const WINDOW_WITHOUT_OPERATOR: Code = "E0107";
pub const CAPITAL_PREDICATE: Code = "E0108";
pub const RESERVED_WORD: Code = "E0109";
pub const STATEMENT_TOO_LARGE: Code = "E0110";
pub const BAD_DIRECTIVE: Code = "E0111";
pub const BAD_INTERVAL: Code = "E0112";

pub const ARITY: Code = "E0201";
pub const SORT: Code = "E0202";
pub const UNBOUND: Code = "E0203";
pub const BAD_EXISTENTIAL: Code = "E0204";
pub const EXISTENTIAL_TIME: Code = "E0205";
pub const BAD_HEAD: Code = "E0206";
pub const BAD_TERM: Code = "E0207";
pub const ONLY_UNDER_NOT: Code = "E0208";
pub const BAD_TIME: Code = "E0209";
pub const NUMBER_TOO_LARGE: Code = "E0210";
pub const TICK: Code = "E0211";
pub const QUERY_IN_RULE: Code = "E0212";
pub const REPEATED_DIRECTIVE: Code = "E0213";
pub const DECLARED_TYPE: Code = "E0214";
pub const NEGATIVE_CYCLE: Code = "E0215";
pub const BAD_AGGREGATE: Code = "E0216";
pub const BAD_WINDOW: Code = "E0217";
pub const BAD_PATTERN: Code = "E0218";

pub const FILE: Code = "E0301";
pub const BAD_FACT: Code = "E0302";
pub const MISSING_COLUMN: Code = "E0303";
pub const BAD_CELL: Code = "E0304";
pub const AMBIGUOUS: Code = "E0305";
pub const LATE: Code = "E0306";
pub const INPUT_TOO_LARGE: Code = "E0307";
pub const IMPORT: Code = "E0308";
pub const TOO_FAR_AHEAD: Code = "E0309";
pub const CONNECTOR: Code = "E0310";

pub const REFUSED: Code = "E0401";
pub const ENGINE_MISSING: Code = "E0402";
pub const ENGINE_FAILED: Code = "E0403";
pub const NOT_FORWARD: Code = "E0404";
pub const DISAGREEMENT: Code = "E0405";
pub const USAGE: Code = "E0406";
pub const CLUSTER: Code = "E0407";

pub const OVERFLOW: Code = "E0501";
pub const TOO_MANY_FACTS: Code = "E0502";
pub const TOO_DEEP: Code = "E0503";
pub const TIMED_OUT: Code = "E0504";
pub const INTERRUPTED: Code = "E0505";
pub const OUT_OF_MEMORY: Code = "E0506";
/// Never shown: the command line ends quietly.
pub const CLOSED_PIPE: Code = "E0500";

pub const BAD_SCENARIO: Code = "E0601";
pub const SCENARIO_FAILED: Code = "E0602";
pub const NOT_FORMATTED: Code = "E0603";

pub const DAMAGED_STATE: Code = "E0701";
pub const STATE_DOES_NOT_FIT: Code = "E0702";
pub const STATE_IN_USE: Code = "E0703";
pub const STATE_NOT_SAVED: Code = "E0704";
pub const FOREIGN_OUTPUT: Code = "E0705";

pub const EARLIER_STATE: Code = "W0701";
pub const STATE_OVERDUE: Code = "W0702";
pub const OUTPUT_GONE: Code = "W0703";
pub const STREAM_ENDED: Code = "W0704";

pub const USED_ONCE: Code = "W0101";
pub const NEVER_GIVEN: Code = "W0102";
pub const NEVER_FIRES: Code = "W0103";
pub const HEAD_OUTSIDE: Code = "W0104";
pub const FEEDS_NO_ANSWER: Code = "W0105";
pub const ALWAYS_FRESH_NULL: Code = "W0106";
pub const MAY_NOT_END: Code = "W0107";
pub const UNBOUNDED_LOOKBACK: Code = "W0108";
pub const EVERY_TIME_POINT: Code = "W0109";
pub const REMAINDER_AS_COMMENT: Code = "W0110";
pub const FUNCTION_AS_PREDICATE: Code = "W0111";
pub const FIXED_AGGREGATE: Code = "W0112";
pub const AGGREGATE_OVER_TEXT: Code = "W0113";
pub const EARLY_ALWAYS: Code = "W0114";
pub const TICKS_OUT_OF_STEP: Code = "W0115";

/// The warnings that `--deny-warnings` lets pass.
pub const ADVICE: [Code; 6] = [
    EVERY_TIME_POINT,
    REMAINDER_AS_COMMENT,
    FUNCTION_AS_PREDICATE,
    FIXED_AGGREGATE,
    AGGREGATE_OVER_TEXT,
    EARLY_ALWAYS,
];

pub const PAST_HORIZON: Code = "W0301";
pub const EMPTY_CELLS: Code = "W0302";
pub const UNUSED_DATA: Code = "W0303";
pub const REJECTED: Code = "W0304";
pub const ASSUMED: Code = "W0305";
pub const STRAY_STOP: Code = "W0306";
pub const TIME_IN_DOUBT: Code = "W0307";
pub const FAR_TIME: Code = "W0308";
pub const ROUNDED: Code = "W0309";
pub const NUMBERS_AS_TEXT: Code = "W0310";
pub const MERGED_ROWS: Code = "W0311";
pub const SKIPPED_LINES: Code = "W0312";
pub const NO_DATA: Code = "W0313";
pub const SHORT_HISTORY: Code = "W0314";
pub const OUT_OF_REACH: Code = "W0315";
pub const GAP: Code = "W0316";
