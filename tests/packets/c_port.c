/* What tests/helpers/c_port.py needs to know of a port's layout. */
#include "codec.h"

const size_t port_size = sizeof(codec_port);

void configure(codec_port *port, unsigned retries, uint32_t ack_ms)
{
    port->retries = retries;
    port->ack_ms = ack_ms;
}

unsigned dropped(const codec_port *port)
{
    return port->dropped;
}

int echo(const codec_port *port)
{
    return port->echo;
}
