/*
 * Runs a program on simavr's ATmega328P at 16 MHz, until it sleeps with interrupts off:
 *
 *   uno PROGRAM.elf          GPIOR1 reads standard input and writes standard output
 *   uno PROGRAM.elf DEVICE   its UART is that terminal, and it keeps to the wall clock
 *
 * On standard error it prints "cycle N" at each write to GPIOR2, and at the end "stack N".
 */
#include <fcntl.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

#include <simavr/avr_uart.h>
#include <simavr/sim_avr.h>
#include <simavr/sim_elf.h>

#define HERTZ 16000000
#define GPIOR1 0x4A
#define GPIOR2 0x4B
#define RAM_START 0x100
#define PAINT 0xC5

static int terminal = -1;
static bool uart_is_full;

static uint8_t read_input(avr_t *avr, avr_io_addr_t address, void *unused)
{
    const int byte = getchar();

    if (byte == EOF)
        exit(3);
    return byte;
}

static void write_output(avr_t *avr, avr_io_addr_t address, uint8_t byte, void *unused)
{
    putchar(byte);
}

static void note_cycle(avr_t *avr, avr_io_addr_t address, uint8_t byte, void *unused)
{
    fprintf(stderr, "cycle %llu\n", (unsigned long long)avr->cycle);
}

static void transmit(avr_irq_t *irq, uint32_t value, void *unused)
{
    const uint8_t byte = value;

    if (write(terminal, &byte, 1) != 1)
        exit(3);
}

static void set_full(avr_irq_t *irq, uint32_t value, void *full)
{
    uart_is_full = full && value;
}

static avr_irq_t *uart(avr_t *avr, int which)
{
    return avr_io_getirq(avr, AVR_IOCTL_UART_GETIRQ('0'), which);
}

static double seconds(void)
{
    struct timespec now;

    clock_gettime(CLOCK_MONOTONIC, &now);
    return now.tv_sec + now.tv_nsec / 1e9;
}

/* Once in each simulated millisecond. */
static avr_cycle_count_t tick(avr_t *avr, avr_cycle_count_t when, void *start)
{
    const double ahead = (double)when / HERTZ - (seconds() - *(double *)start);
    uint8_t byte;

    if (ahead > 0)
        usleep(ahead * 1e6);
    while (!uart_is_full && read(terminal, &byte, 1) == 1)
        avr_raise_irq(uart(avr, UART_IRQ_INPUT), byte);
    return when + HERTZ / 1000;
}

static void plug_in(avr_t *avr, const char *device)
{
    static double start;
    uint32_t no_flags = 0;

    if ((terminal = open(device, O_RDWR | O_NOCTTY | O_NONBLOCK)) < 0)
        exit(3);
    avr_ioctl(avr, AVR_IOCTL_UART_SET_FLAGS('0'), &no_flags);
    avr_irq_register_notify(uart(avr, UART_IRQ_OUTPUT), transmit, NULL);
    avr_irq_register_notify(uart(avr, UART_IRQ_OUT_XOFF), set_full, avr);
    avr_irq_register_notify(uart(avr, UART_IRQ_OUT_XON), set_full, NULL);
    start = seconds();
    avr_cycle_timer_register(avr, HERTZ / 1000, tick, &start);
}

static void stay_quiet(avr_t *avr, const int level, const char *format, va_list arguments)
{
}

int main(int count, char **arguments)
{
    static elf_firmware_t program;
    avr_t *avr;
    int state, lowest;

    avr_global_logger_set(stay_quiet);
    if (count < 2 || elf_read_firmware(arguments[1], &program) != 0)
        return 2;
    avr = avr_make_mcu_by_name("atmega328p");
    avr_init(avr);
    program.frequency = HERTZ;
    avr_load_firmware(avr, &program);
    avr_register_io_read(avr, GPIOR1, read_input, NULL);
    avr_register_io_write(avr, GPIOR1, write_output, NULL);
    avr_register_io_write(avr, GPIOR2, note_cycle, NULL);
    if (count > 2)
        plug_in(avr, arguments[2]);

    lowest = RAM_START + program.datasize + program.bsssize;
    memset(avr->data + lowest, PAINT, avr->ramend + 1 - lowest);
    do
        state = avr_run(avr);
    while (state != cpu_Done && state != cpu_Crashed);
    if (avr->data[lowest] != PAINT) {
        fputs("the stack has run into the variables\n", stderr);
        return 1;
    }
    while (lowest <= avr->ramend && avr->data[lowest] == PAINT)
        lowest++;
    fprintf(stderr, "stack %d\n", avr->ramend + 1 - lowest);
    return state == cpu_Crashed;
}
