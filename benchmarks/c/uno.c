/*
 * Runs a program on simavr's ATmega328P at 16 MHz, until it sleeps with interrupts off:
 *
 *   uno PROGRAM.elf          GPIOR1 reads standard input and writes standard output
 *   uno PROGRAM.elf DEVICE   its UART is that terminal, and it keeps to the wall clock
 *   uno PROGRAM.elf FLASH.bin ADDRESS HOLDS
 *                            it runs in lock step: see step(). The file is its flash, before and
 *                            after. It times each call of the function at that address, and its
 *                            UART holds so many bytes that have not been read
 *
 * On standard error it prints "cycle N" at each write to GPIOR2, and at the end "stack N",
 * "overruns N" and "longest N": the bytes that the UART has lost, and the cycles of a timed call.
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
#define SPMCSR 0x57
#define UCSR0A 0xC0
#define UBRR0 0xC4
#define UDR0 0xC6
#define BOOT_SECTION 0x7000
#define RAM_START 0x100
#define PAINT 0xC5

static FILE *output;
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
    putc(byte, output);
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

/* ---- In lock step ---------------------------------------------------------------------------- */

#define FLASH_CYCLES (HERTZ / 10000 * 45) /* 4.5 ms, to erase a page or to write one */

static avr_uart_t *port;
static uint8_t arriving[256], arrived, delivered, held[256], held_size, sent[256], sent_size;
static unsigned uart_holds, overruns;
static avr_cycle_count_t flash_ready, longest;

static void collect(avr_irq_t *irq, uint32_t value, void *unused)
{
    sent[sent_size++] = value;
}

/* Each millisecond it reads a count and as many bytes, and answers so with what it has sent. */
static avr_cycle_count_t step(avr_t *avr, avr_cycle_count_t when, void *unused)
{
    int size = getchar();

    if (size == EOF)
        avr->state = cpu_Done;
    while (size-- > 0)
        arriving[arrived++] = getchar();
    putc(sent_size, output);
    fwrite(sent, 1, sent_size, output);
    fflush(output);
    sent_size = 0;
    return when + HERTZ / 1000;
}

/* Once in each byte's time. simavr's own UART would take 11 bits for one, and hold 64. */
static avr_cycle_count_t deliver(avr_t *avr, avr_cycle_count_t when, void *unused)
{
    const unsigned divisor = 1 + avr->data[UBRR0] + 256 * avr->data[UBRR0 + 1];

    port->cycles_per_byte = 10 * divisor * (avr->data[UCSR0A] & 2 ? 8 : 16);
    if (delivered != arrived) {
        if (held_size < uart_holds)
            held[held_size++] = arriving[delivered];
        else
            overruns++;
        delivered++;
        avr_raise_interrupt(avr, &port->rxc);
    }
    return when + port->cycles_per_byte;
}

static uint8_t read_uart(avr_t *avr, avr_io_addr_t address, void *unused)
{
    const uint8_t byte = held[0];

    if (held_size)
        memmove(held, held + 1, --held_size);
    if (held_size) {
        avr_raise_interrupt(avr, &port->rxc);
    } else {
        avr_clear_interrupt(avr, &port->rxc);
        avr_regbit_clear(avr, port->rxc.raised);
    }
    return byte;
}

/* simavr's own flash would take no time, and could be written from anywhere. */
static void command_flash(avr_t *avr, avr_io_addr_t address, uint8_t command, void *unused)
{
    if (avr->pc < BOOT_SECTION)
        avr->state = cpu_Crashed;
    if (command & 6)
        flash_ready = avr->cycle + FLASH_CYCLES;
}

static uint8_t is_flash_busy(avr_t *avr, avr_io_addr_t address, void *unused)
{
    return avr->cycle < flash_ready;
}

static void time_calls(const avr_t *avr, unsigned function)
{
    static avr_cycle_count_t start;
    static unsigned frame;
    const unsigned stack = avr->data[R_SPL] | avr->data[R_SPH] << 8;

    if (!frame && avr->pc == function) {
        frame = stack;
        start = avr->cycle;
    } else if (frame && stack == frame + 2) { /* the return address has gone */
        frame = 0;
        if (avr->cycle - start > longest)
            longest = avr->cycle - start;
    }
}

static void skip_sleep(avr_t *avr, avr_cycle_count_t cycles)
{
}

static int run_in_lock_step(avr_t *avr, char **arguments)
{
    FILE *flash = fopen(arguments[0], "r+b");
    const unsigned function = strtoul(arguments[1], NULL, 16);
    uint32_t no_flags = 0;
    int state;

    if (!flash || !fread(avr->flash, 1, avr->flashend + 1, flash))
        exit(3);
    uart_holds = atoi(arguments[2]);
    for (avr_io_t *io = avr->io_port; io; io = io->next)
        if (strcmp(io->kind, "uart") == 0)
            port = (avr_uart_t *)io;
    avr->sleep = skip_sleep;
    avr->io[AVR_DATA_TO_IO(UDR0)].r.c = read_uart;
    avr_ioctl(avr, AVR_IOCTL_UART_SET_FLAGS('0'), &no_flags);
    avr_irq_register_notify(uart(avr, UART_IRQ_OUTPUT), collect, NULL);
    avr_register_io_write(avr, SPMCSR, command_flash, NULL);
    avr_register_io_read(avr, SPMCSR, is_flash_busy, NULL);
    avr_cycle_timer_register(avr, HERTZ / 1000, step, NULL);
    avr_cycle_timer_register(avr, HERTZ / 1000, deliver, NULL);
    do {
        state = avr_run(avr);
        time_calls(avr, function);
        if (avr->pc == 0) {
            fputs("the chip has been reset\n", stderr);
            return cpu_Crashed;
        }
        if (avr->flash[avr->pc] == 0xFF && avr->flash[avr->pc + 1] == 0xCF && !avr->sreg[S_I])
            state = cpu_Done; /* the endless loop to which main() returns */
    } while (state != cpu_Done && state != cpu_Crashed);
    rewind(flash);
    fwrite(avr->flash, 1, avr->flashend + 1, flash);
    fclose(flash);
    return state;
}

static void stay_quiet(avr_t *avr, const int level, const char *format, va_list arguments)
{
}

int main(int count, char **arguments)
{
    static elf_firmware_t program;
    avr_t *avr;
    int state, lowest;

    output = fdopen(dup(STDOUT_FILENO), "wb");
    dup2(STDERR_FILENO, STDOUT_FILENO); /* for what simavr prints */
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
    if (count == 3)
        plug_in(avr, arguments[2]);

    lowest = RAM_START + program.datasize + program.bsssize;
    memset(avr->data + lowest, PAINT, avr->ramend + 1 - lowest);
    if (count == 5)
        state = run_in_lock_step(avr, arguments + 2);
    else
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
    fprintf(stderr, "overruns %u\nlongest %llu\n", overruns, (unsigned long long)longest);
    return state == cpu_Crashed;
}
