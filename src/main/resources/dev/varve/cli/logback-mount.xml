<?xml version="1.0" encoding="UTF-8"?>
<!-- The properties come from dev.varve.cli.command.Logging. -->
<configuration>
  <appender name="stderr" class="ch.qos.logback.core.ConsoleAppender">
    <target>System.err</target>
    <encoder>
      <charset>UTF-8</charset>
      <pattern>${varve.log.pattern}</pattern>
    </encoder>
  </appender>
  <appender name="file" class="dev.varve.cli.mount.MountLog"/>
  <!-- Their debug lines hold whole requests, session tokens included. -->
  <logger name="software.amazon.awssdk" level="OFF"/>
  <logger name="org.apache.hc" level="OFF"/>
  <root level="${varve.log.level}">
    <appender-ref ref="stderr"/>
    <appender-ref ref="file"/>
  </root>
</configuration>
