// Prints how long it takes to load winston, or to load and construct our transport, in a fresh process.
const [what, port] = process.argv.slice(2);
const startedAt = performance.now();
if (what === 'winston') require('winston');
else new (require('@logferry/winston').LogferryTransport)({ protocol: 'uldp', host: '127.0.0.1', port });
console.log(performance.now() - startedAt);
