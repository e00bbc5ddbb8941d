// The yardstick for the core: it only frames ready-made text as ULDP, and writes it under the same window.
import { connect } from 'node:net';

const WINDOW_BYTES = 500 * 1024;
const HEADER = '<134>1 2026-01-05T08:00:00.000Z host sender 12345 - - ';

export function handWritten({ host, port }) {
  const socket = connect(port, host).setNoDelay(true);
  const halves = [];
  let half = Buffer.allocUnsafe(WINDOW_BYTES / 2);
  let used = 0;
  let sequence = 0;
  let credit = 0;
  let stage = 0;

  const pump = () => {
    for (; credit > 0 && halves.length > 0; credit--) socket.write(halves.shift());
  };
  const seal = () => {
    halves.push(half.subarray(0, half.writeUInt32LE(0x2cafe, used)));
    [half, used] = [Buffer.allocUnsafe(WINDOW_BYTES / 2), 0];
    pump();
  };

  socket.write('ULDP\x01\0\x03\0', 'latin1');
  socket.on('data', (answer) => {
    if (++stage === 1) socket.write(Buffer.alloc(10));
    else credit += stage === 2 ? 2 : answer.length / 12;
    pump();
  });

  return {
    info(message) {
      if (used + 60 + HEADER.length + 3 * message.length > half.length) seal();
      const length = half.write(HEADER + message, used + 56);
      half.fill(0, used, used + 56);
      half.writeUInt32LE(0x1cafe, used);
      half.writeUInt32LE(sequence++, used + 36);
      half.writeUInt32LE(1, used + 40);
      half.writeUInt32LE(length + 8, used + 44);
      half.writeUInt32LE(length, used + 52);
      used += 56 + length;
    },
    finish: seal,
  };
}
