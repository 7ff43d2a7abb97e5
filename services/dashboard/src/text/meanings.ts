import type { ClosureReason, ReasonName } from '@fleet-twin/events';
import type { TwinView } from '@fleet-twin/twin';

// The names of Microvisor, in plain words.

export type Status = TwinView['network']['status'];

export const STATUSES: Record<Status, string> = {
  CONNECTED: 'It has a connection to the server.',
  CONNECTING: 'It wants a connection and has none: it is attaching, or has lost coverage.',
  DISCONNECTEDWITHLINKUP: 'Its network link is up, but it cannot reach the server.',
  DELIBERATELYOFFLINE: 'It has no reason to connect, has no power, or was told to stay away.',
  UNKNOWN: 'It has been heard from, but has not reported a status.',
};

export const REASONS: Record<ReasonName, string> = {
  USINGNETWORK: 'The application has asked for the network, and still holds it.',
  NEVERUSEDNETWORKAPI:
    'The application has not yet asked for the network, so the device stays online for it.',
  MINIMUMCHECKINEXPIRED: 'It has been offline for so long that it must check in with the server.',
  RTCNOTSET: 'Its clock has not been set since it booted, and it needs the server for the time.',
  KERNELERROR: 'Microvisor itself crashed, and has to report that.',
  APPLICATIONERROR: 'The application crashed, and the device has to report that.',
  COLDBOOTCONNECTION: 'It was just powered on, and has not yet checked in.',
  FETCHINGUPDATE: 'It is downloading an update.',
  DEBUGGERATTACHED: 'A remote debugger is attached, which keeps it online.',
  NOAPPLICATIONCODE: 'It has no application, and waits online to be given one.',
  ENHANCECALM: 'The server told it to stay away for a while. This is the one reason not to connect.',
};

export const CLOSURES: Record<ClosureReason, string> = {
  NONE: 'No reason was given.',
  CHANNELCLOSEDBYSERVER: 'The server closed the channel in good order.',
  CHANNELRESETBYSERVER: 'The server reset the channel, and what was on its way is lost.',
  NETWORKDISCONNECTED: 'The device lost its network while the channel was open.',
  CONNECTIONTERMINATED: 'The server went away, or sent the device away, while the channel was open.',
  NOTYETOPEN: 'The channel could not be opened.',
  CLOSEDBYAPPLICATION: 'The application closed it, as it does after each request.',
  UNEXPECTEDLYTERMINATED: 'A crash, an update or a loss of power ended it.',
};
