# picofec agent. `picofec flash` knows its own main.py by this line.
import fec_agent

fec_agent.run()
