// For Logferry's own packages, which are released together. It is no public interface, and may change in any release.
export { CoreAppender } from './appenders/appender.js';
export { deliveryConfig, misgivings, moduleBase } from './appenders/configure.js';
export { within } from './delivery/alarm.js';
export { Backoff } from './delivery/backoff.js';
export { parseSegmentName, SPOOL_VERSION } from './delivery/spool/format.js';
export { filesIn, hasLiveOwner, ownerFolders } from './delivery/spool/owner.js';
export { Segment } from './delivery/spool/segment.js';
export { attempt } from './event/attempt.js';
export { withoutColours } from './event/colours.js';
export { type Entry, type EventDetails, timeOf } from './event/entry.js';
export { describeError, fullStack, isErrorLike, lineWithStacks } from './event/errors.js';
export type { ErrorInfo } from './event/event.js';
export {
  type Level,
  type LevelScale,
  levelOfSeverity,
  nearest,
  rankOf,
  resolveLevel,
  standardLevel,
} from './event/levels.js';
export { LMI_KEY, lmiTextOf } from './event/lmi-text.js';
export { toLocation } from './event/location.js';
export { parseJsonObject, read, textOf, toFields } from './event/values.js';
export { LogferryWarning, messageOf, type Warn } from './event/warning.js';
export { withoutFinalNewline } from './format/layout.js';
export { CUT_MARK, escapeControls } from './format/text.js';
export { connect, explain } from './net/connect.js';
export { createListener, peerName } from './net/listen.js';
export { prepareTls, TlsContext } from './net/tls-context.js';
export { OptionError } from './options/error.js';
export { likelyOption } from './options/names.js';
export { parseOptions } from './options/parse.js';
export { defaultPort } from './options/protocols.js';
export { type Endpoint, endpointName, patienceMs, resolveSettings, type Settings } from './options/settings.js';
export { OPTION_GROUPS, OPTIONS, type Option, type OptionName } from './options/table.js';
export type { AnyOptions } from './options/types.generated.js';
export { ADDRESS_BYTES, decodeAddress } from './wire/address.js';
export { ByteQueue } from './wire/byte-queue.js';
export { Flag, recordsOf } from './wire/records.js';
export { RELP_OFFERS } from './wire/relp.js';
export { RelpReader, relpFrame } from './wire/relp-frames.js';
export { notSpeaking, ProtocolError, preview } from './wire/session.js';
export { logHeaderBytes, originBytes, ULDP, words } from './wire/uldp-frames.js';
